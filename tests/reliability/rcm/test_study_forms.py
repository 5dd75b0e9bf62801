import pytest
from django.urls import reverse

from plant.assets.services.tree import add_asset, retire_asset
from reliability.rcm import services
from reliability.rcm.models import Entry, Function, FunctionalFailure, Study, Subsystem
from tests.forms import submit
from tests.records import errors_of, text_of
from tests.studies import DISCARD, decided


@pytest.fixture
def study(pump):
    return services.start_study(machine=pump)


@pytest.fixture
def failure(study):
    function = services.save_piece(piece=Function(study=study), text="Pump water")
    return services.save_piece(piece=FunctionalFailure(study=study), function=function, text="No flow")


@pytest.fixture
def twin(site):
    twin = add_asset(parent=site.asset, level="machine", tag="P-2", name="Spare pump")
    add_asset(parent=twin, level="component", name="Seal")
    return twin


def test_the_context_is_written_and_the_study_can_be_deleted(engineer, pump, seal, study):
    address = reverse("rcm-edit", args=[pump.pk])
    assert list(errors_of(submit(engineer, address, context="x" * 4001))) == ["context"]

    page = submit(engineer, address, context="Two shifts\r\nNo standby", boundary="Flange to flange")
    assert "Two shifts No standby Boundary Flange to flange" in text_of(page)
    assert Study.objects.get().context == "Two shifts\nNo standby"

    decided(seal, DISCARD)
    assert "has no study yet" in text_of(submit(engineer, address, "Delete"))
    assert not Entry.objects.exists()


def test_an_output_links_to_the_subsystem_that_takes_it_in(engineer, pump, study):
    address = reverse("rcm-subsystem-add", args=[pump.pk])
    assert list(errors_of(submit(engineer, address, name=" "))) == ["name"]

    submit(engineer, address, name="Drive", inputs="Power", outputs="Torque\r\nHeat")
    page = submit(engineer, address, name="Wet end", inputs="torque", outputs="Flow")
    assert "Power Drive Torque to Wet end Heat torque from Drive Wet end Flow" in text_of(page)


def test_functions_and_their_failures_are_numbered_and_outlast_their_subsystem(engineer, pump, study):
    drive = services.save_piece(piece=Subsystem(study=study), name="Drive")
    for text in ("Pump water", "Stay dry"):
        submit(engineer, reverse("rcm-function-add", args=[pump.pk]), text=text, subsystem=drive.pk)
    address = f"{reverse('rcm-failure-add', args=[pump.pk])}?function={Function.objects.last().pk}"
    for text in ("Drips", "Bursts"):
        submit(engineer, address, text=text)

    page = text_of(submit(engineer, reverse("rcm-subsystem", args=[pump.pk, drive.pk]), "Delete"))
    assert "1 Pump water Add a failure 2 Stay dry 2A Drips 2B Bursts" in page


def test_a_failure_cannot_belong_to_another_studys_function(engineer, failure, twin):
    services.start_study(machine=twin)
    page = submit(
        engineer, reverse("rcm-failure-add", args=[twin.pk]), function=failure.function_id, text="A"
    )
    assert list(errors_of(page)) == ["function"]


def test_deleting_a_function_keeps_its_failure_modes(engineer, pump, seal, failure):
    decided(seal, {}, failure=failure)
    submit(engineer, reverse("rcm-function", args=[pump.pk, failure.function_id]), "Delete")

    assert (FunctionalFailure.objects.count(), Entry.objects.get().failure) == (0, None)


def test_the_matrix_keeps_each_tick_that_it_offers_and_no_other(engineer, pump, seal, study, failure, twin):
    def ticked(**typed):
        page = submit(engineer, study.get_absolute_url(), "Save the ticks", **typed)
        return [item["name"] for item in page.context["sheet"].component_matrix if item["cells"][0]["ticked"]]

    decided(pump, {}, mode="Trips")
    assert ticked(**{f"failure_{failure.pk}": [seal.pk, pump.pk, twin.pk]}) == ["Pump", "Seal"]
    assert (ticked(), FunctionalFailure.objects.get().component_ids) == (["Pump", "Seal"], [pump.pk, seal.pk])
    assert ticked(**{f"failure_{failure.pk}": []}) == []


@pytest.mark.parametrize("is_replaced", [False, True])
def test_a_copy_lands_on_the_like_machines_components(engineer, pump, seal, failure, twin, is_replaced):
    decided(seal, DISCARD, failure=failure)
    decided(pump, {}, mode="Trips")
    if is_replaced:
        retire_asset(asset=pump)
    address = reverse("rcm-copy", args=[pump.pk])

    assert "Study of Spare pump" in text_of(submit(engineer, address, "Copy", machine_text="p-2"))
    copied = Entry.objects.filter(study__machine=twin)
    assert [(each.asset.tag, each.part) for each in copied] == [("P-2/Seal", ""), ("P-2", "")]
    assert "a study already" in errors_of(submit(engineer, address, "Copy", machine_text="p-2"))["machine"]
