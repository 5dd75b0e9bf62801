import pytest
from django.core.exceptions import ValidationError

from plant.assets.services.tree import add_asset
from plant.downtime.models import Event, FailureMode
from plant.downtime.services.modes import merge_modes, modes_to_offer
from reliability.rcm import services
from reliability.rcm.models import Entry, Function, FunctionalFailure
from tests.records import log
from tests.studies import DISCARD, decided


def test_changing_an_answer_clears_what_followed_and_an_answer_off_the_path_is_refused(seal):
    entry = decided(seal, {**DISCARD, "discard": False})
    assert entry.decision.task == "run_to_failure"

    entry = services.answer(entry=entry, question="safety", value=True)
    assert (entry.answers, entry.decided) == ({"evident": True, "safety": True}, None)
    with pytest.raises(ValidationError):
        services.answer(entry=entry, question="operational", value=True)


def test_a_copy_finds_components_by_name_and_keeps_the_rest(site, pump, seal):
    study = services.start_study(machine=pump)
    function = services.save_piece(piece=Function(study=study), text="Pump water")
    failure = services.save_piece(piece=FunctionalFailure(study=study), function=function, text="No flow")
    decided(seal, DISCARD, failure=failure)
    decided(add_asset(parent=pump, level="component", name="Shaft"), {}, mode="Bends")
    twin = add_asset(parent=site.asset, level="machine", tag="P-2", name="Pump")
    its_seal = add_asset(parent=twin, level="component", name="seal")

    leaks, bends = services.copy_study(study=study, machine=twin).entry_set.all()
    assert (leaks.asset, leaks.decision.task, leaks.failure.function.study.machine) == (
        its_seal,
        "discard",
        twin,
    )
    assert (bends.asset, bends.part, study.entry_set.count()) == (twin, "Shaft", 2)
    with pytest.raises(ValidationError, match="has a study already"):
        services.copy_study(study=study, machine=twin)


def test_merging_moves_events_and_rows_and_the_old_name_means_the_new(pump, seal):
    log(seal, "2024-02-01T08:00", 1, failure_mode="Leaks")
    log(seal, "2024-03-01T08:00", 1, failure_mode="Leaking")
    decided(seal, {}, mode="Leaking")
    merge_modes(mode=FailureMode.objects.get(name="Leaking"), into=FailureMode.objects.get(name="Leaks"))
    log(seal, "2024-04-01T08:00", 1, failure_mode="leaking")

    assert (
        {each.failure_mode.name for each in Event.objects.all()}
        == {each.mode.name for each in Entry.objects.all()}
        == {"Leaks"}
    )
    assert modes_to_offer(seal) == ["Leaks"]
