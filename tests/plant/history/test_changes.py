from datetime import date

import pytest

from plant.downtime.models import Event
from plant.work.models import Order
from plant.work.services import save_order
from tests.records import log, text_of


def test_a_correction_shows_who_changed_what(engineer, pump):
    event = log(pump, "2024-03-01 10:00", 1)
    typed = {
        "asset": pump.pk,
        "start_date": "2024-03-01",
        "start_time": "10:00",
        "end_time": "12:00",
        "version": 1,
    }

    engineer.post(f"/events/{event.pk}/edit/", typed)

    page = text_of(engineer.get(event.get_absolute_url()))
    assert "the-engineer changed event" in page
    assert "End 1 Mar 2024, 11:00 → 1 Mar 2024, 12:00" in page


@pytest.mark.django_db(transaction=True)
def test_bulk_writes_and_deletions_are_kept_too(workshop, signed_in):
    Event.objects.filter(description="No material").delete()

    page = text_of(signed_in("manager").get("/changes/"))

    assert "Rawat deleted event" in page
    assert "The import_log command added event" in page
    assert "No material" in page


def test_a_refresh_of_the_analysis_is_no_change_to_the_asset(engineer, pump):
    log(pump, "2024-03-01 10:00", 1)

    assert [change.action for change in engineer.get(f"/assets/{pump.pk}/changes/").context["changes"]] == [
        "added"
    ]


def test_dates_and_lists_are_shown_in_words(engineer, pump):
    order = save_order(order=Order(), asset=pump, title="Job", due=date(2024, 3, 5), checklist="Drain\nFill")
    save_order(order=order, ticked=["Drain", "Fill"])

    page = text_of(engineer.get("/changes/"))
    assert ("Steps done Drain, Fill" in page, "Due 5 Mar 2024" in page) == (True, True)
