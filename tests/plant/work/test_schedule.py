from datetime import date

import pytest
from django.core.exceptions import ValidationError

from plant.assets.services.meters import save_reading
from plant.assets.services.sites import update_site
from plant.assets.services.tree import retire_asset, update_asset
from plant.downtime.models import Event
from plant.downtime.services.events import withdraw_event
from plant.work import services
from plant.work.compliance import compliance_of
from plant.work.models import Order, Task
from plant.work.tasks import raise_due_orders
from tests.records import analysis_of, at, log, together


def task_on(asset, every, unit, **details):
    return services.save_task(task=Task(), asset=asset, title="Job", every=every, unit=unit, **details)


def due(task):
    raise_due_orders()
    return str(Task.objects.get(pk=task.pk).due)


def complete(task, **details):
    return services.complete_order(order=services.raise_now(task=task), **details)


def test_a_monthly_task_keeps_the_31st_whether_done_early_or_late(travel, pump):
    travel("2024-01-20")
    task, seen = task_on(pump, 1, "months", first_due=date(2024, 1, 31)), []
    for done in ("2024-01-22", "2024-03-09", "2024-03-31"):
        travel(f"{done}T10:00")
        complete(task)
        seen.append(due(task))

    assert seen == ["2024-02-29", "2024-03-31", "2024-04-30"]


def test_after_weeks_off_there_is_one_order_and_the_weeks_count_as_not_done(travel, pump):
    travel("2024-03-01")
    task = task_on(pump, 1, "weeks", first_due=date(2024, 3, 11), lead_days=2)
    assert not Order.objects.exists()

    travel("2024-04-03T10:00")
    assert (due(task), due(task), Order.objects.count()) == ("2024-03-11", "2024-03-11", 1)
    complete(task)
    compliance = compliance_of(Order.objects.all(), date(2024, 3, 1), date(2024, 4, 3))
    assert (due(task), compliance.on_time, compliance.late, compliance.not_done) == ("2024-04-08", 0, 1, 3)


def test_many_workers_raise_one_order(transactional_db, pump):
    task = task_on(pump, 30, "days", lead_days=0)
    Task.objects.update(lead_days=40)
    together(6, lambda number: raise_due_orders())

    assert task.orders.count() == 1


def test_age_follows_the_calendar_and_the_sites_zone_across_a_clock_change(travel, site, pump):
    update_site(site=site, time_zone="Europe/Berlin")
    travel("2024-03-29T12:00")
    log(pump, "2024-03-28T23:30+01:00", 0)
    # 72 h on is 00:30 on 1 April, since the Sunday has 23 hours. In UTC that is still 31 March.
    assert due(task_on(pump, 72, "hours")) == "2024-04-01"

    update_asset(asset=pump, calendar="Mon-Fri 08:00-16:00")
    # Nine working days: Friday 29 March, 1 to 5 April, and 8 to 10 April.
    assert due(Task.objects.get()) == "2024-04-10"


def test_age_follows_the_meter(travel, pump):
    travel("2024-03-21")
    log(pump, "2024-03-01T00:00", 0)
    for day, hours in (("2024-03-01", 1000), ("2024-03-21", 1120)):
        save_reading(machine=pump, at=at(day), hours=hours)

    # At 6 h a day, the 63 h that are left take ten and a half days.
    assert due(task_on(pump, 183, "hours")) == "2024-03-31"


def test_a_breakdown_restarts_an_age_task_and_its_order_lapses(travel, seal):
    travel("2024-03-09")
    log(seal, "2024-03-01T06:00", 0)
    by_age, fixed = task_on(seal, 240, "hours", renews=True), task_on(seal, 1, "weeks")
    assert (due(by_age), by_age.orders.get().state) == ("2024-03-11", "open")

    log(seal, "2024-03-08T06:00", 0)
    assert (due(by_age), by_age.orders.get().state, due(fixed)) == ("2024-03-18", "lapsed", "2024-03-16")
    assert compliance_of(Order.objects.all(), date(2024, 1, 1), date(2024, 12, 1)).due == 0


def test_a_components_breakdown_does_not_put_off_greasing_the_machine(travel, pump, seal):
    travel("2024-03-01T06:00")
    task = task_on(pump, 240, "hours")
    travel("2024-03-09")
    log(seal, "2024-03-08T06:00", 0)
    assert due(task) == "2024-03-11"

    complete(task, stop_hours=0)
    assert (due(task), Event.objects.latest("pk").kind) == ("2024-03-19", "planned")


def test_completing_logs_one_renewal_and_the_age_is_zero(travel, seal):
    travel("2024-03-09T12:00")
    log(seal, "2024-03-01T06:00", 0)
    order = services.raise_now(task=task_on(seal, 240, "hours", renews=True))
    for _click in range(2):
        services.complete_order(order=order, stop_hours=2)

    renewal = Event.objects.get(kind="renewal")
    assert (renewal.start, renewal.hours, analysis_of(seal)["age"]) == (at("2024-03-09T10:00"), 2, 0)
    assert analysis_of(seal)["lives"]["suspensions"] == [8 * 24 + 4]


def test_a_corrective_order_ends_its_breakdown_and_logs_no_other(travel, pump):
    travel("2024-03-09T12:00")
    event = log(pump, "2024-03-09T09:00", still_down=True)
    order = services.raise_corrective(event=event)
    assert services.raise_corrective(event=event) == order

    services.complete_order(order=order, notes="New fuse")
    assert [(each.hours, each.action) for each in Event.objects.all()] == [(3, "New fuse")]


def test_a_stopped_task_or_a_retired_asset_raises_nothing_and_misses_nothing(travel, pump):
    travel("2024-03-01")
    task = services.save_task(task=task_on(pump, 1, "weeks"), stopped=True)
    travel("2024-06-01")
    assert (due(task), Order.objects.open().count()) == ("None", 0)
    assert due(services.save_task(task=task, stopped=False)) == "2024-06-07"

    retire_asset(asset=pump)
    assert (due(task), Order.objects.open().count()) == ("None", 0)


@pytest.mark.parametrize(
    ("every", "unit", "field"), [(1.5, "weeks", "every"), (0, "days", "every"), (100, "hours", "unit")]
)
def test_an_interval_that_cannot_be_is_refused(site, every, unit, field):
    with pytest.raises(ValidationError) as refusal:
        task_on(site.asset, every, unit)
    assert (list(refusal.value.message_dict), Task.objects.count()) == ([field], 0)


def test_a_change_of_interval_neither_excuses_nor_rewrites_the_past(travel, pump):
    def not_done():
        return compliance_of(Order.objects.all(), date(2024, 1, 1), date(2024, 4, 10)).not_done

    travel("2024-03-01")
    task = task_on(pump, 1, "weeks", first_due=date(2024, 3, 4))
    travel("2024-04-10")
    assert not_done() == 6

    services.save_task(task=task, every=3, unit="days")
    assert (not_done(), due(task)) == (6, "2024-03-04")


def test_a_shortened_task_does_not_wait_for_its_old_date(travel, pump):
    travel("2024-03-01T10:00")
    task = task_on(pump, 12, "months")
    complete(task)

    assert (
        due(services.save_task(task=task, every=1, unit="weeks", first_due=date(2024, 3, 8))) == "2024-03-08"
    )


def test_neither_a_cancelled_order_nor_a_withdrawn_renewal_makes_a_part_new(travel, seal):
    travel("2024-03-13T06:00")
    log(seal, "2024-03-01T06:00", 0)
    task = task_on(seal, 240, "hours", renews=True)
    services.cancel_order(order=task.orders.get(), reason="No part")
    assert (due(task), Task.objects.get().hours_run) == ("2024-03-20", 288)

    withdraw_event(event=complete(task, stop_hours=0).event, reason="Wrong machine")
    assert (due(task), Task.objects.get().hours_run) == ("2024-03-20", 288)


def test_a_mistyped_year_cannot_complete_an_order(travel, pump):
    travel("2025-03-12")
    with pytest.raises(ValidationError, match="months before"):
        complete(task_on(pump, 1, "weeks"), finished=at("2024-03-12"))


class TestAnIgnoredTaskByAge:
    """Every 240 h round the clock from 1 March at 06:00: on 11, 21 and 31 March, and 10 and 20 April."""

    @pytest.fixture
    def task(self, travel, seal):
        travel("2024-03-01T06:00")
        task = task_on(seal, 240, "hours", renews=True, lead_days=10)
        travel("2024-04-15")
        return task

    def outcomes(self, since=date(2024, 3, 1)):
        raise_due_orders()
        found = compliance_of(Order.objects.all(), since, date(2024, 12, 31))
        return found.late, found.not_done

    def test_it_misses_each_interval_as_a_fixed_task_does(self, task):
        assert (self.outcomes(), self.outcomes(since=date(2024, 4, 1))) == ((0, 4), (0, 1))
        assert task.orders.get().missed == [date(2024, 3, 21), date(2024, 3, 31), date(2024, 4, 10)]

        complete(task)
        assert self.outcomes() == (1, 3)

    def test_hours_in_which_it_does_not_run_miss_nothing(self, task, pump):
        update_asset(asset=pump, calendar="Mon-Fri 06:00-22:00")
        # Each interval is 15 working days, which end on 21 March and 11 April.
        assert self.outcomes() == (0, 2)

    def test_a_new_interval_excuses_nothing_unless_it_is_yet_to_be_reached(self, travel, task):
        self.outcomes()
        services.save_task(task=task, every=120)
        assert (self.outcomes(), due(task)) == ((0, 4), "2024-03-11")

        travel("2024-04-22")
        assert self.outcomes() == (0, 5)
        assert due(services.save_task(task=task, every=2400)) == "2024-06-09"

    @pytest.mark.parametrize(("failed", "not_done"), [("2024-03-09", 0), ("2024-03-25", 2)])
    def test_a_breakdown_that_is_logged_late_ends_its_order_when_it_happened(
        self, task, seal, failed, not_done
    ):
        self.outcomes()
        log(seal, f"{failed}T06:00", 0)
        raise_due_orders()

        lapsed = Order.objects.filter(state="lapsed")
        assert compliance_of(lapsed, date(2024, 3, 1), date(2024, 12, 31)).not_done == not_done


def test_retiring_an_asset_keeps_the_weeks_that_were_missed_until_then(travel, pump):
    travel("2024-03-01")
    task_on(pump, 1, "weeks", first_due=date(2024, 3, 4))
    travel("2024-04-10")
    retire_asset(asset=pump, at=at("2024-03-27"))
    raise_due_orders()

    assert compliance_of(Order.objects.all(), date(2024, 1, 1), date(2024, 4, 10)).not_done == 4
