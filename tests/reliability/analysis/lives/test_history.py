"""From the log to lives. Each expected figure is counted by hand, in the comment beside it."""

import json
from datetime import date, timedelta

import pytest
from django.utils import timezone

from plant.assets.services.meters import save_reading
from plant.assets.services.sites import add_holidays, update_site
from plant.assets.services.spans import save_span
from plant.assets.services.tree import add_asset, retire_asset, update_asset
from plant.downtime.services.events import log_event, withdraw_event
from reliability.analysis.models import Analysis
from reliability.analysis.totals.groups import availability_as_a_whole
from tests.cases import DATA, assert_agrees
from tests.records import analysis_of, at, log, note_codes, run_json


@pytest.fixture
def january(site):
    """The records cover January 2024, which has 744 hours and starts on a Monday."""
    return save_span(site=site, span=site.spans.get(), start=at("2024-01-01"), end=at("2024-02-01"))


@pytest.fixture
def press(site, january):
    return add_asset(parent=site.asset, level="machine", name="Press", calendar="Mon-Fri 06:00-22:00")


def test_the_workshop_report_has_the_worked_figures(workshop):
    expected = json.loads((DATA / "workshop/report.json").read_text())

    status, report = run_json("report")

    assert status == 0
    assert_agrees(report, expected, tolerance=1e-6)


def test_the_workshops_notes_say_what_was_merged_and_what_fell_outside_the_calendar(workshop):
    assert note_codes(workshop("PRESS")) == ["merged", "outside_calendar"]
    assert note_codes(workshop("OVEN")) == []


def test_a_weekend_adds_no_age_to_a_weekday_machine(press):
    log(press, "2024-01-05 20:00", 1)
    log(press, "2024-01-08 08:00", 1)

    assert analysis_of(press)["lives"]["failures"] == [3]  # one hour on Friday, two on Monday


def test_no_shift_starts_on_a_holiday_but_a_24_7_machine_runs_on(site, press, pump):
    update_site(site=site, holiday_region="DE")  # New Year's Day
    add_holidays(site=site, first=date(2024, 1, 11), last=date(2024, 1, 13))  # Thursday to Saturday

    assert analysis_of(press)["operating_hours"] == (23 - 3) * 16
    assert analysis_of(pump)["operating_hours"] == 744


def test_dated_stops_are_laid_end_to_end_and_end_one_life_a_day(press):
    log(press, "2024-01-02", 2)
    log(press, "2024-01-04", 1)
    log(press, "2024-01-04", 0.5)
    log(press, "2024-01-04")
    log(press, "2024-01-05", 1)

    found = analysis_of(press)

    assert found["lives"]["failures"] == [14 + 16, 14.5]
    assert (found["breakdowns"], found["downtime_hours"], found["mttr"]) == (5, 4.5, 4.5 / 4)
    assert found["operating_hours"] == 23 * 16 - 4.5
    assert "zero_life" not in note_codes(press)


def test_a_dated_breakdown_and_renewal_on_one_day_end_the_life_as_a_failure(pump, january):
    log(pump, "2024-01-02")
    log(pump, "2024-01-04", kind="renewal")
    log(pump, "2024-01-04")

    assert analysis_of(pump)["lives"] == {"failures": [48], "suspensions": [28 * 24]}


def test_a_life_of_zero_hours_is_left_out_with_a_note(press):
    log(press, "2024-01-06 08:00", 1)  # both on a Saturday
    log(press, "2024-01-06 15:00", 1)

    assert analysis_of(press)["lives"]["failures"] == []
    assert note_codes(press) == ["outside_calendar", "zero_life"]


def test_no_life_runs_across_a_gap_in_the_records(site, pump, january):
    save_span(site=site, start=at("2024-06-01"), end=at("2024-06-11"))
    for start in ("2024-01-30 00:00", "2024-06-03 00:00", "2024-06-07 00:00"):
        log(pump, start)

    found = analysis_of(pump)

    assert found["lives"] == {"failures": [96], "suspensions": [48, 96]}
    assert found["operating_hours"] == 744 + 240


def test_events_left_outside_the_records_are_not_counted_and_a_note_says_so(site, pump, january):
    log(pump, "2024-01-03 00:00", 2)
    log(pump, "2024-01-20 00:00", 1)
    save_span(site=site, span=january, start=at("2024-01-10"), end=at("2024-02-01"))

    assert (analysis_of(pump)["breakdowns"], analysis_of(pump)["downtime_hours"]) == (1, 1)
    assert note_codes(pump) == ["outside_records"]


def test_a_stop_that_is_still_down_stops_the_clock_but_is_no_repair_yet(pump):
    log(pump, "2024-01-10 00:00", 2)
    down_since = timezone.now().replace(microsecond=0) - timedelta(hours=5)
    log_event(asset=pump, start=down_since, still_down=True)

    found = analysis_of(pump)

    assert found["downtime_hours"] == pytest.approx(7, abs=0.05)
    assert found["operating_hours"] == pytest.approx((down_since - at("2024-01-01")) / timedelta(hours=1) - 2)
    assert (found["mttr"], found["age"], found["lives"]["suspensions"]) == (2, 0, [])


def test_a_withdrawn_event_counts_for_nothing(pump, january):
    withdraw_event(event=log(pump, "2024-01-10 00:00", 24), reason="Wrong machine")

    assert (analysis_of(pump)["breakdowns"], analysis_of(pump)["operating_hours"]) == (0, 744)


def test_a_breakdown_of_the_machine_does_not_renew_its_components(pump, seal, january):
    log(seal, "2024-01-02 00:00")
    log(pump, "2024-01-03 00:00", 4)
    log(seal, "2024-01-05 00:00")

    assert analysis_of(seal)["lives"]["failures"] == [72 - 4]
    assert analysis_of(pump)["lives"]["failures"] == [24, 48 - 4]


def test_a_component_is_new_with_its_machine_unless_it_was_fitted_later(pump, seal, january):
    update_asset(asset=pump, installed=at("2024-01-02"))
    later = add_asset(parent=pump, level="component", name="Sensor", installed=at("2024-01-21"))
    log(seal, "2024-01-05 00:00")

    assert analysis_of(seal)["lives"]["failures"] == [72]
    assert analysis_of(later)["operating_hours"] == 11 * 24


def test_retiring_an_asset_suspends_its_life(pump, seal, january):
    log(seal, "2024-01-05 00:00")
    retire_asset(asset=pump, at=at("2024-01-07"))

    assert analysis_of(seal)["lives"]["suspensions"] == [48]
    assert analysis_of(pump)["operating_hours"] == 6 * 24


def test_for_one_failure_mode_the_other_breakdowns_are_suspensions(pump, january):
    for day, mode in [(1, "Leak"), (3, "Seized"), (6, "leak"), (10, "Leak")]:
        log(pump, f"2024-01-{day:02} 00:00", 1, failure_mode=mode)
    analysis_of(pump)

    leak, seized = Analysis.objects.get(asset=pump).modes

    assert_agrees(vars(leak), {"breakdowns": 3, "hours": 3, "failures": 2, "suspensions": 2})
    assert_agrees(vars(seized), {"breakdowns": 1, "hours": 1, "failures": 1, "suspensions": 3})


def test_a_metered_machine_ages_by_its_meter_spread_by_the_calendar(press):
    # The first week allows 80 hours, of which the meter shows 40. The second shows all 80.
    for day, hours in [("01", 1000), ("08", 1040), ("15", 1120)]:
        save_reading(machine=press, at=at(f"2024-01-{day}"), hours=hours)
    for start in ("2024-01-02 06:00", "2024-01-09 06:00", "2024-01-16 06:00"):
        log(press, start)

    # After the last reading it runs at its usual rate, 120 of 160.
    assert analysis_of(press)["lives"]["failures"] == pytest.approx([32 + 16, 64 + 0.75 * 16])


def test_a_new_meter_does_not_turn_the_clock_back(pump, january):
    for day, hours, new in [("01", 5000, False), ("11", 5120, False), ("21", 3, True), ("31", 123, False)]:
        save_reading(machine=pump, at=at(f"2024-01-{day}"), hours=hours, new_meter=new)

    assert analysis_of(pump)["operating_hours"] == pytest.approx(744 / 2)


class TestGroup:
    @pytest.fixture
    def line(self, site, january):
        line = add_asset(parent=site.asset, level="group", name="Line")
        pair = add_asset(parent=line, level="group", name="Pair", needs=1)
        self.duty, self.standby = (add_asset(parent=pair, level="machine", name=name) for name in "AB")
        self.mill = add_asset(parent=line, level="machine", name="Mill")
        return line

    def test_a_stopped_standby_does_not_stop_the_line(self, line):
        log(self.duty, "2024-01-10 00:00", 10)
        log(self.standby, "2024-01-10 07:00", 10)  # both are down for 3 hours
        log(self.mill, "2024-01-20 00:00", 4)

        assert availability_as_a_whole(line, timezone.now()) == pytest.approx((744 - 7) / 744)

    def test_a_breakdown_while_the_standby_is_being_serviced_stops_it(self, line):
        log(self.standby, "2024-01-10 00:00", 24, kind="planned")
        log(self.duty, "2024-01-10 07:00", 2)
        log(line, "2024-01-15 00:00", 44, kind="other")

        assert availability_as_a_whole(line, timezone.now()) == pytest.approx(698 / 700)

    def test_a_retired_standby_covers_for_nothing(self, line):
        retire_asset(asset=self.standby, at=at("2024-01-05"))
        log(self.duty, "2024-01-10 00:00", 6)

        assert availability_as_a_whole(line, timezone.now()) == pytest.approx(738 / 744)
