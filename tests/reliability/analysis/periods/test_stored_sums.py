"""The stored sums of any period, against sums taken straight from a list of stops."""

import random
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import pytest

from plant.assets.models import Asset
from plant.assets.services.sites import create_site
from plant.assets.services.spans import save_span
from plant.assets.services.tree import add_asset, update_asset
from plant.downtime.services.events import log_event, withdraw_event
from reliability.analysis.periods.stored_sums import StoredSums
from reliability.analysis.refresh.refreshing import settle
from reliability.analysis.totals.days import no_sums, spending_in, totals_in
from reliability.analysis.totals.sums import Totals
from tests.records import at, log

ZONE, HOUR, DAY = ZoneInfo("America/Santiago"), timedelta(hours=1), timedelta(days=1)
FIRST, LAST = date(2015, 3, 10), date(2023, 8, 20)


def midnight(day):
    """The clocks here skip it once a year."""
    return at(datetime.combine(day, time(), ZONE).isoformat())


@pytest.fixture
def kiln(db):
    site = create_site(tag="LIME", name="Lime", time_zone=ZONE.key, currency="CLP")
    save_span(site=site, start=midnight(FIRST), end=midnight(LAST + DAY))
    return add_asset(parent=site.asset, level="machine", name="Kiln", cost_planned=10, cost_failure=70)


@pytest.fixture
def stops(kiln):
    draw, moment, made = random.Random(3), midnight(FIRST), []
    while (moment := moment + draw.randint(1, 1500) * HOUR) < midnight(LAST) - 900 * HOUR:
        end = moment + draw.randint(1, 900) * HOUR
        made.append(log_event(asset=kiln, start=moment, end=end, cost=draw.choice([None, 0, 125])))
        moment = end
    settle(Asset.objects.all())
    withdraw_event(event=made.pop(20), reason="Twice")
    settle(Asset.objects.all())
    return made


def periods():
    draw = random.Random(1)
    edges = [
        date(year, month, day)
        for year in (2014, 2016, 2022, 2024)
        for month, day in ((1, 1), (12, 31), (2, 1), (4, 30))
    ]
    yield from [
        (None, None),
        (None, date(2019, 5, 5)),
        (date(2019, 5, 5), None),
        (date(2019, 5, 5), date(2019, 5, 5)),
    ]
    for _ in range(20):
        day = FIRST + draw.randint(0, 3000) * DAY
        yield day, day + draw.choice([3, 20, 45, 400, 2500]) * DAY
        yield tuple(sorted(draw.sample([*edges, day], 2)))


def test_any_period_has_the_sums_of_its_stops(kiln, stops):
    for since, until in periods():
        start = midnight(max(since or FIRST, FIRST))
        end = max(midnight(min(until or LAST, LAST) + DAY), start)
        begun = [each for each in stops if start <= each.start < end]
        down = sum(max(min(each.end, end) - max(each.start, start), timedelta()) / HOUR for each in stops)
        length = sum((each.end - each.start) / HOUR for each in begun)
        bare = sum(each.cost is None for each in begun)

        stored = StoredSums(Asset.objects.machines(), since, until)
        sums = sum((row.sums for row in stored.by_site_and_period()), no_sums())
        expected = pytest.approx((len(begun), len(begun), length, down, down, (end - start) / HOUR - down))
        assert (totals_in(sums), stored.by_machine().get(kiln.pk, Totals())) == (expected, expected)
        assert spending_in(sums) == (
            sum(each.cost or 0 for each in begun) + 70 * bare,
            len(begun) - bare,
            bare,
            0,
        )


@pytest.mark.parametrize(("since", "bars"), [("", 9), ("2018-12-15", 6), ("2022-07-15", 14)])
def test_the_trend_is_by_year_past_five_of_them_and_adds_up_to_the_whole(engineer, stops, since, bars):
    [trace] = engineer.get("/", {"since": since, "trend": "breakdowns"}).context["trend_chart"]["data"]

    begun = [each for each in stops if not since or each.start >= midnight(date.fromisoformat(since))]
    days = [each.start.astimezone(ZONE).date().replace(day=1) for each in begun]
    firsts = [(day if bars > 9 else day.replace(month=1)).isoformat() for day in days]
    assert (len(trace["x"]), trace["y"]) == (bars, [firsts.count(first) for first in trace["x"]])


def test_costs_follow_the_part_that_failed_and_a_groups_own_are_counted(engineer, site, pump, seal):
    update_asset(asset=seal, cost_planned=10, cost_failure=70)
    log(seal, "2024-02-01T08:00", 1)
    log(pump, "2024-02-02T08:00", 1)
    log(site.asset, "2024-02-03T08:00", 1, cost=500)

    def cost(**filters):
        figure = engineer.get("/", filters).context["figures"][-1]
        return figure.value, figure.hint

    estimated = "Breakdowns counted at their asset's cost of a failure: 1"
    assert cost() == (570, f"Breakdowns that have no cost, and are not in this figure: 1. {estimated}")
    assert cost(asset=seal.pk) == (70, estimated)
    assert cost(since="2024-02-03") == (500, "As logged")
    update_asset(asset=seal, cost_failure=90)
    assert cost()[0] == 590


def test_a_machine_that_becomes_a_component_is_counted_once(engineer, site, pump):
    motor = add_asset(parent=site.asset, level="machine", name="Motor")
    log(motor, "2024-02-01T08:00", 1)
    settle(Asset.objects.all())

    update_asset(asset=motor, parent=pump, level="component")

    assert engineer.get("/").context["overview"].of_all.breakdowns == 1
