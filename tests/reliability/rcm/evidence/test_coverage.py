from plant.assets.services.tree import add_asset
from plant.downtime.models import Event
from plant.downtime.services.modes import modes_to_offer
from reliability.rcm import services
from reliability.rcm.evidence.coverage import unstudied_modes
from reliability.rcm.models import Entry
from tests.records import log
from tests.studies import decided


def test_a_study_starts_from_the_logged_modes_and_lists_later_ones(pump, seal):
    log(seal, "2024-02-01T08:00", 1, failure_mode="Leaks")
    services.start_study(machine=pump)
    log(seal, "2024-03-01T08:00", 1, failure_mode="Cracks")
    log(pump, "2024-04-01T08:00", 1, failure_mode="Leaks")

    assert [str(each) for each in Entry.objects.all()] == ["Seal: Leaks"]
    assert [each.mode.name for each in unstudied_modes(Event.objects.all())] == ["Cracks"]


def test_the_form_offers_logged_modes_then_the_studys_then_the_rest(site, seal):
    log(
        add_asset(parent=site.asset, level="machine", tag="F-1", name="Fan"),
        "2024-01-05",
        failure_mode="Ajar",
    )
    log(seal, "2024-02-01T08:00", 1, failure_mode="Weeps")
    decided(seal, {}, mode="Melts")

    assert modes_to_offer(seal) == ["Weeps", "Melts", "Ajar"]
