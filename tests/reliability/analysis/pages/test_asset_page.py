import json
from datetime import timedelta

import plotly.graph_objects as go
import pytest
from django.utils import timezone

from plant.assets.services.tree import add_asset, update_asset
from plant.downtime.services.events import log_event
from plant.pages import formats
from tests.records import analysis_of, log, note_codes, run, text_of

LIVES_IN_DAYS = [24, 31, 27, 22, 29, 33, 26]


def wear_out(asset, *, age_in_days):
    moment = timezone.now().replace(microsecond=0) - timedelta(days=age_in_days + sum(LIVES_IN_DAYS))
    for days in [0, *LIVES_IN_DAYS]:
        moment += timedelta(days=days)
        log_event(asset=asset, start=moment)


def test_the_page_opens_with_what_to_do_when_and_what_it_saves(engineer, seal):
    update_asset(asset=seal, cost_planned=100, cost_failure=900)
    wear_out(seal, age_in_days=3)
    advice = analysis_of(seal)["advice"]
    due = timezone.now() + timedelta(hours=advice["interval"] - 72)
    yearly = (advice["rate_run_to_failure"] - advice["rate"]) * 8766

    page = text_of(engineer.get(seal.get_absolute_url()))

    assert (
        f"Replace it after {advice['interval']:.0f} operating hours, next on about {formats.day(due.date())}: that "
        f"saves about {advice['saving']:.0%} against running to failure, or EUR {float(f'{yearly:.2g}'):,.0f} a year."
    ) in page
    assert "assumed" not in page


def test_the_due_date_follows_the_calendar(pump):
    update_asset(asset=pump, calendar="Wed 00:00-24:00")
    wear_out(pump, age_in_days=0)

    due = timezone.datetime.fromisoformat(analysis_of(pump)["advice"]["due"])

    assert due.weekday() == 2


def test_a_part_past_its_interval_is_due_now_and_speaks_for_its_machine(engineer, pump, seal):
    wear_out(seal, age_in_days=25)

    page = text_of(engineer.get(pump.get_absolute_url()))

    assert analysis_of(pump)["advice"]["verdict"] == "see_components"
    assert "Replace Seal after" in page
    assert "which is now" in page
    assert note_codes(seal) == ["few_failures", "assumed_costs", "no_lengths"]


def test_with_too_few_failures_there_is_no_curve_to_mislead(engineer, pump):
    log(pump, "2024-03-01 10:00", 2)
    log(pump, "2024-04-01 10:00", 2)

    response = engineer.get(pump.get_absolute_url())

    assert (
        "Not enough failures yet: advice needs 3 lives that ended in a failure, and there is 1."
        in text_of(response)
    )
    assert response.context["reliability_chart"] is None


def test_unknown_lengths_do_not_show_as_perfect_availability(engineer, pump):
    log(pump, "2024-03-01 10:00")

    assert "Availability – Not known" in text_of(engineer.get(pump.get_absolute_url()))


def test_dates_booked_at_the_months_end_put_a_caution_before_the_advice(engineer, pump):
    for day in ("01-31", "02-29", "03-31", "04-30", "05-31", "06-30"):
        log(pump, f"2024-{day} 18:00", 2)
    log(pump, "2024-07-31 18:00", kind="renewal")

    assert note_codes(pump)[0] == "booked_periodically"
    assert "probably booked monthly" in text_of(engineer.get(pump.get_absolute_url()))


def test_dates_booked_on_one_weekday_get_the_note_unless_it_only_runs_then(pump):
    for day in ("01-05", "01-19", "02-09", "03-15", "04-12"):
        log(pump, f"2024-{day} 12:00", 1)
    assert "booked_periodically" in note_codes(pump)

    update_asset(asset=pump, calendar="Fri 06:00-18:00")

    assert "booked_periodically" not in note_codes(pump)


def test_the_age_at_a_chosen_reliability_comes_from_the_best_fit(engineer, seal):
    wear_out(seal, age_in_days=3)

    context = engineer.get(seal.get_absolute_url(), {"reliability": 70}).context

    assert context["law"].reliability(context["target_age"]) == pytest.approx(0.7)
    assert "less than or equal to 99.9" in text_of(
        engineer.get(seal.get_absolute_url(), {"reliability": 100})
    )


def test_every_chart_is_valid_plotly_and_a_name_stays_text(engineer, pump):
    part = add_asset(parent=pump, level="component", name="<b>Bold</b> & co")
    wear_out(part, age_in_days=3)
    log(part, "2024-02-01 10:00", 1, description="<script>alert(1)</script>")

    responses = [engineer.get(each.get_absolute_url()) for each in (pump, part)]

    shown = {name: value for each in responses for name, value in each.context[0].flatten().items() if value}
    charts = {name: value for name, value in shown.items() if name.endswith("_chart")}
    assert len(charts) == 6
    for chart in charts.values():
        go.Figure(chart)
        assert "<b>" not in json.dumps(chart, allow_nan=False)
    assert all(b"<b>Bold" not in each.content and b"<script>alert" not in each.content for each in responses)


def test_the_report_is_a_table_of_what_is_under_a_tag(workshop):
    table, _remarks = run("report", "press", "--site", "workshop")

    assert [line.split()[1] for line in table.splitlines()] == ["Asset", "PRESS", "PRESS/Seal", "PRESS/Pump"]
    assert "64.5 h" in table
