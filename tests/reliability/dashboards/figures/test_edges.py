"""Periods and records at which a figure could mislead."""

from datetime import date

import pytest

from plant.assets.models import Asset
from plant.assets.services.tree import add_asset, update_asset
from reliability.analysis.refresh.refreshing import settle
from reliability.dashboards.figures.scope import MAX_REFRESHED, Period
from tests.records import log, text_of


def figures_of(client, **filters):
    client.force_login(client.user)
    return {each.name: each for each in client.get("/", filters).context["figures"]}


@pytest.mark.parametrize(
    ("since", "until", "hours"),
    [
        ("2024-07-01", "", 4 * 2.5 + 0.5),
        ("2024-06-30", "2024-06-30", 5 * 24),
        ("2024-06-30", "", 5 * 26.5 - 2),
    ],
)
def test_machines_that_were_assessed_hours_ago_have_run_since(
    travel, engineer, site, pump, since, until, hours
):
    travel("2024-06-30T23:00")
    for name in "ABCD":
        add_asset(parent=site.asset, level="machine", name=name)
    add_asset(parent=site.asset, level="machine", name="Idle", calendar="Wed 08:00-16:00")
    settle(Asset.objects.all())
    travel("2024-07-01T02:30")
    log(pump, "2024-07-01T00:15", 2)

    engineer.force_login(engineer.user)
    overview = engineer.get("/", {"since": since, "until": until}).context["overview"]

    by_machine = sum(each.operating_hours for each in overview.by_machine.values())
    assert (overview.of_machines.operating_hours, by_machine) == pytest.approx((hours, hours))


def test_a_failure_is_costed_once_and_needs_no_cost_of_a_planned_job(engineer, pump, seal):
    update_asset(asset=pump, cost_failure=1000)
    update_asset(asset=seal, cost_failure=70)
    for asset, start in ((pump, "08:00"), (pump, "09:00"), (seal, "09:30")):
        log(asset, f"2024-02-01T{start}", 2)
    log(pump, "2024-03-01T08:00", 2)
    log(pump, "2024-03-01T09:00", 2, cost=400)

    figures = figures_of(engineer)

    assert (figures["breakdowns"].value, figures["cost"].value) == (2, 1000 + 70 + 400)


def test_a_weekend_is_covered_by_the_records_although_nothing_ran(engineer, pump):
    update_asset(asset=pump, calendar="Mon-Fri 06:00-22:00")
    log(pump, "2024-02-01T08:00", 1)

    figures = figures_of(engineer, since="2024-02-03", until="2024-02-04")

    assert (figures["breakdowns"].value, figures["availability"].value) == (0, None)


def test_neither_a_credit_nor_a_sliver_of_records_is_compared_with(engineer, pump):
    log(pump, "2024-03-05T08:00", 1, cost=-100)
    log(pump, "2024-04-05T08:00", 1, cost=1000)

    cost = figures_of(engineer, since="2024-04-01", until="2024-04-30")["cost"]

    assert (cost.value, cost.before, cost.change) == (1000, -100, None)
    assert figures_of(engineer, since="2024-01-02", until="2024-04-30")["breakdowns"].before is None


def test_downtime_that_runs_over_from_the_month_before_is_charted(engineer, pump):
    log(pump, "2024-07-31T20:00", 100)
    august = {"since": "2024-08-01", "until": "2024-08-31"}

    context = engineer.get("/", august).context

    assert (context["trend_chart"]["data"][0]["y"], context["downtime_chart"]["data"][0]["x"]) == ([96], [96])
    july = engineer.get(
        "/dashboard/report/", {"asset": pump.pk, "since": "2024-07-01", "until": "2024-07-31"}
    )
    assert "each event counts as it was logged" in text_of(july)


@pytest.mark.parametrize("address", ["/", "/dashboard/ahead/", "/dashboard/report/"])
def test_no_file_is_given_of_figures_that_are_being_reassessed(engineer, site, address):
    for number in range(MAX_REFRESHED + 1):
        add_asset(parent=site.asset, level="machine", name=f"M{number}")

    assert "would hold old figures" in text_of(engineer.get(address, {"export": "xlsx"}))
    settle(Asset.objects.all())
    assert engineer.get(address, {"export": "xlsx"}).getvalue().startswith(b"PK")


def test_a_period_with_an_open_end_says_so():
    day = date(2024, 3, 5)
    assert [str(Period(day)), str(Period(None, day))] == ["From 5 Mar 2024", "Until 5 Mar 2024"]


def test_the_jack_knife_sets_each_parts_count_against_its_mean_repair(engineer, pump, seal):
    log(pump, "2024-02-01T08:00", 12)
    for day, hours in ((2, 1), (3, 2), (4, 3)):
        log(seal, f"2024-02-0{day}T08:00", hours)

    chart = engineer.get("/dashboard/causes/").context["jack_knife"]

    upright, level = chart["layout"]["shapes"]
    assert (chart["data"][0]["x"], chart["data"][0]["y"]) == ([1, 3], [12, 2])
    assert (upright["x0"], level["y0"]) == (4 / 2, 18 / 4)
