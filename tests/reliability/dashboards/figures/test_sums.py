"""The dashboard against sums taken straight from a list of stops."""

import io
import random
from collections import Counter
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import pytest
from python_calamine import CalamineWorkbook
from scipy import stats

from plant.assets.services.sites import update_site
from plant.assets.services.tree import add_asset, update_asset
from plant.downtime.services.events import log_event
from plant.work.models import Task
from plant.work.services import save_task
from reliability.analysis.services import save_settings
from reliability.methods.estimation.trends import rate_ratio
from tests.records import log, text_of

ZONE, HOUR = ZoneInfo("Asia/Jakarta"), timedelta(hours=1)


@pytest.fixture
def stops(site, pump, seal):
    """None overlaps another, and many run over midnight."""
    update_site(site=site, time_zone=ZONE.key)
    update_asset(asset=seal, cost_planned=10, cost_failure=70)
    fan = add_asset(parent=site.asset, level="machine", name="Fan")
    draw, moment, made = random.Random(5), datetime(2024, 1, 3, tzinfo=ZONE), []
    while moment < datetime(2024, 6, 20, tzinfo=ZONE):
        length, asset = draw.randint(1, 60) * HOUR, draw.choice([pump, seal, fan])
        cause, cost = draw.choice(["Dry running", "dry  running ", "Dirt", ""]), draw.choice([None, 100])
        made.append(log_event(asset=asset, start=moment, end=moment + length, cause=cause, cost=cost))
        moment += length + draw.randint(1, 90) * HOUR
    return made


def sums(stops, since, until, machines):
    start, end = (datetime.combine(day, time(), ZONE) for day in (since, until + timedelta(days=1)))
    begun = [each for each in stops if start <= each.start < end]
    down = sum(max(min(each.end, end) - max(each.start, start), timedelta()) / HOUR for each in stops)
    wanted = machines * (end - start) / HOUR
    return {
        "availability": 1 - down / wanted,
        "mtbf": (wanted - down) / len(begun),
        "mttr": sum((each.end - each.start) / HOUR for each in begun) / len(begun),
        "breakdowns": len(begun),
        "downtime": down,
        "cost": sum(each.cost or 70 * (each.asset.name == "Seal") for each in begun),
    }


@pytest.mark.parametrize(
    ("now", "before"),
    [
        ((date(2024, 4, 1), date(2024, 5, 31)), (date(2024, 2, 1), date(2024, 3, 31))),
        ((date(2024, 4, 11), date(2024, 5, 10)), (date(2024, 3, 12), date(2024, 4, 10))),
    ],
)
def test_the_key_figures_of_any_period_and_of_the_one_before(engineer, stops, pump, now, before):
    for top, own, machines in (
        ("", stops, 2),
        (pump.pk, [each for each in stops if each.asset.name != "Fan"], 1),
    ):
        figures = engineer.get("/", {"asset": top, "since": now[0], "until": now[1]}).context["figures"]
        assert {each.name: each.value for each in figures} == pytest.approx(sums(own, *now, machines))
        assert {each.name: each.before for each in figures} == pytest.approx(sums(own, *before, machines))


@pytest.mark.parametrize("by", ["machine", "component", "mode", "cause"])
def test_every_bar_leads_to_just_its_events(engineer, stops, by):
    [bars, line] = engineer.get("/dashboard/causes/", {"by": by, "since": "2024-02-10"}).context[
        "count_chart"
    ]["data"]
    later = [each for each in stops if each.start >= datetime(2024, 2, 10, tzinfo=ZONE)]
    key = {
        "machine": lambda each: each.asset.machine_pk,
        "component": lambda each: each.asset.pk,
        "mode": lambda each: None,
        "cause": lambda each: tuple(each.cause.lower().split()),
    }[by]

    assert (bars["x"], line["x"][-1]) == (sorted(Counter(map(key, later)).values(), reverse=True), 1)
    assert [engineer.get(address).context["page"].paginator.count for address in bars["customdata"]] == bars[
        "x"
    ]


def test_the_months_workbook_has_the_same_figures(engineer, site, stops):
    month = {"since": date(2024, 3, 1), "until": date(2024, 3, 31)}
    response = engineer.get("/dashboard/report/", {"asset": site.root_id, "export": "xlsx", **month})
    book = CalamineWorkbook.from_filelike(io.BytesIO(response.getvalue()))
    summary, expected = (
        {row[0]: row[1] for row in book.get_sheet_by_name("summary").to_python()},
        sums(stops, **month, machines=2),
    )

    assert (summary["downtime_hours"], summary["mtbf_hours"]) == pytest.approx(
        (expected["downtime"], expected["mtbf"])
    )
    assert len(book.get_sheet_by_name("events").to_python()) == 1 + expected["breakdowns"]


def test_a_wrong_filter_shows_no_figures(engineer, stops):
    page = text_of(engineer.get("/", {"since": "2024-05-01", "until": "2024-04-01"}))
    assert ("The end is before the start" in page, "MTBF" in page) == (True, False)


def test_the_chance_of_failing_soon_follows_from_todays_age(travel, engineer, seal):
    travel("2024-03-01")
    log(seal, "2024-02-01T00:00", 0)
    save_settings(asset=seal, basis="stated", stated={"family": "weibull", "shape": 3, "scale": 1500})
    update_asset(asset=seal, cost_planned=100, cost_failure=900)
    engineer.force_login(engineer.user)
    [outlook] = engineer.get("/dashboard/ahead/").context["outlooks"]

    law, age = stats.weibull_min(3, scale=1500), 29 * 24
    [risk] = outlook.risks
    assert risk.chances == pytest.approx([1 - law.sf(age + 24 * days) / law.sf(age) for days in (7, 30)])
    assert (risk.cost, outlook.expected[1].mean) == pytest.approx((900, 30 / 60))
    assert [each.asset for each in outlook.unadopted] == [seal]


@pytest.mark.parametrize(
    ("today", "verdict"), [("2024-03-03", "early"), ("2024-03-12", "unclear"), ("2024-09-01", "better")]
)
def test_a_task_has_worked_only_once_chance_cannot_explain_it(travel, engineer, seal, today, verdict):
    travel("2024-03-01")
    for day in range(1, 28, 3):
        log(seal, f"2024-02-{day:02}T08:00", 1)
    save_task(task=Task(), asset=seal, title="Renew", every=1, unit="weeks")
    travel(today)
    engineer.force_login(engineer.user)

    assert [each.verdict for each in engineer.get("/dashboard/results/").context["results"]] == [verdict]


def test_the_bounds_of_a_rate_ratio_are_the_exact_binomial_ones():
    low, high = stats.binomtest(3, 15).proportion_ci(0.9)
    assert rate_ratio(12, 1000, 3, 500) == pytest.approx((0.5, 2 * low / (1 - low), 2 * high / (1 - high)))


def test_what_needs_mending_is_listed(engineer, pump, seal):
    log(pump, "2024-02-01T08:00", 24 * 40, failure_mode="Burnt out")
    log(seal, "2024-06-01T08:00")
    log(pump, "2024-07-01T08:00", still_down=True, failure_mode="Trips")

    flaws = engineer.get("/dashboard/data/").context["flaws"]
    assert {each.name: each.count for each in flaws} == {"open": 1, "long": 1, "lengths": 1, "modes": 1}


def test_a_period_with_no_records_is_not_a_period_with_no_breakdowns(engineer, pump):
    log(pump, "2024-02-01T08:00", 1)
    response = engineer.get("/dashboard/report/", {"since": "2023-01-01", "until": "2023-01-31"})
    assert (response.context["figures"], "records do not cover" in text_of(response)) == ([], True)
