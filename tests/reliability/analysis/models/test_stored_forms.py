"""The typed parts of an analysis, against the JSON that is stored."""

import json

from reliability.analysis.models import Analysis
from reliability.analysis.totals.modes import ModeTotals, Unassigned
from reliability.methods import Costs, Status, Verdict, Weibull

WEIBULL = {"family": "weibull", "shape": 2.0, "scale": 100.0}
# In the shape that release 1.0.0 wrote. Lists read such a row until the queue has redone it.
FIRST_RELEASE = {
    "fits": {
        "weibull": {"status": "ok", **WEIBULL, "mean": 88.6, "log_likelihood": -20.0, "aic": 44.0},
        "normal": {"status": "no_maximum"},
    },
    "best": "weibull",
    "trend": {"failures": 4, "verdict": "too_few", "power_law": {"shape": 1.2, "scale": 90.0}},
    "modes": [{"id": 7, "breakdowns": 3, "hours": 5.5, "failures": 3, "suspensions": 2}],
    "unassigned": {"breakdowns": 1, "hours": 2.0},
    "basis": {
        "rests_on": "log",
        "law": None,
        "family": "weibull",
        "source": "",
        "objective": "downtime",
        "costs": {"planned": 1, "failure": 5.0, "assumed": True, "objective": "cost", "built_up": False},
        "failure_cost": None,
        "durations": {
            "planned": 2,
            "failure": 8,
            "assumed": False,
            "objective": "downtime",
            "built_up": False,
        },
        "calendar": "24/7",
        "usual_rate": 1.0,
        "hours_a_year": 8700.0,
        "running_today": True,
        "coarse_dates": False,
        "by_components": False,
    },
    "advice": {"verdict": "replace", "interval": 50.0, "saving": 0.2, "interval_range": [35.0, None]},
    "law": WEIBULL,
    "law_source": "best",
}
PARTS = ("fits", "trend", "modes", "unassigned", "basis", "advice", "law", "law_source")


def test_what_the_first_release_stored_reads_as_typed_values():
    analysis = Analysis(detail=FIRST_RELEASE)

    assert analysis.law == analysis.fits.best_law == Weibull(shape=2, scale=100)
    assert analysis.fits["normal"].status is Status.NO_MAXIMUM
    assert analysis.trend.power_law.shape == 1.2
    assert analysis.modes == [ModeTotals(id=7, breakdowns=3, hours=5.5, failures=3, suspensions=2)]
    assert analysis.unassigned == Unassigned(breakdowns=1, hours=2)
    assert analysis.basis.hours_a_year == 8700
    assert analysis.costing.costs == Costs(planned=2, failure=8)
    assert analysis.advice.verdict is Verdict.REPLACE
    assert analysis.advice.interval_range == (35, None)


def test_each_part_comes_back_as_it_was_written():
    original, written = Analysis(detail=FIRST_RELEASE), Analysis(detail={})
    for part in PARTS:
        setattr(written, part, getattr(original, part))

    read = Analysis(detail=json.loads(json.dumps(written.detail)))

    for part in PARTS:
        assert getattr(read, part) == getattr(original, part), part


def test_a_part_follows_the_row_when_that_is_read_again():
    analysis = Analysis(detail=FIRST_RELEASE)
    assert analysis.unassigned.breakdowns == 1

    analysis.detail = {"unassigned": {"breakdowns": 9, "hours": 0.0}}

    assert analysis.unassigned.breakdowns == 9
