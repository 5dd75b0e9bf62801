import json

import pytest

from plant.timekeeping.intervals import Interval, Unit
from plant.work.models import Origin, Task
from plant.work.origins import Recommendation

EVERY_1000_HOURS = [1000.0, "hours", ""]


def test_a_recommendation_is_stored_in_the_shape_of_release_1_0_0():
    recommendation = Recommendation(Interval(30, Unit.DAYS), "Replace it", kind="discard")

    assert json.dumps(recommendation.stored) == '[30, "days", "discard"]'
    assert Recommendation(None, "Run to failure").stored is None


@pytest.mark.parametrize(
    ("origin", "advised", "interval", "kind", "has_changed"),
    [
        (Origin.ADVICE, EVERY_1000_HOURS, Interval(1140, Unit.HOURS), "", False),
        (Origin.ADVICE, EVERY_1000_HOURS, Interval(840, Unit.HOURS), "", True),
        (Origin.PLAN, EVERY_1000_HOURS, Interval(1000, Unit.HOURS), "", False),
        (Origin.PLAN, EVERY_1000_HOURS, Interval(1010, Unit.HOURS), "", True),
        (Origin.RCM, [30, "days", "discard"], Interval(30, Unit.WEEKS), "discard", True),
        (Origin.RCM, [30, "days", "discard"], Interval(30, Unit.DAYS), "restoration", True),
        (Origin.ADVICE, EVERY_1000_HOURS, None, "", True),
        (Origin.ADVICE, None, Interval(1000, Unit.HOURS), "", True),
        (Origin.ADVICE, None, None, "", False),
    ],
)
def test_any_change_is_reported_except_a_small_shift_of_an_assets_advice(
    origin, advised, interval, kind, has_changed
):
    task = Task(origin=origin, advised=advised)

    assert Recommendation(interval, "", kind=kind).has_changed_for(task) == has_changed
