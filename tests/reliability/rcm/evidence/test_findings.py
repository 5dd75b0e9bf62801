from datetime import timedelta

import pytest
from django.utils import timezone

from plant.assets.services.tree import update_asset
from reliability.rcm.models import Entry
from tests.studies import DISCARD, OPERATIONAL, decided, log_lives, row_of

NO_TASK = {**DISCARD, "discard": False}


def finding(entry):
    return row_of(entry).evidence[0].finding


@pytest.mark.parametrize(
    ("shape", "count", "expected"), [(0.8, 30, "contradicts"), (3, 2, "open"), (4, 40, "supports")]
)
def test_a_discard_needs_wear_out(seal, shape, count, expected):
    log_lives(seal, shape, count, scale=650)
    assert finding(decided(seal, DISCARD)) == expected


def test_running_to_failure_is_contradicted_only_by_real_costs(seal):
    log_lives(seal, 4, 40, scale=650)
    entry = decided(seal, NO_TASK)
    assert finding(entry) == "open"

    update_asset(asset=seal, cost_planned=100, cost_failure=2000)
    assert finding(entry) == "contradicts"


def test_a_mode_that_fails_more_often_than_rated_is_pointed_out(seal):
    log_lives(seal, 1, 20)
    entry = decided(seal, {}, occurrence=1)
    assert "more often than it is rated" in row_of(entry).evidence[0].text

    Entry.objects.update(occurrence=6)
    assert row_of(entry).evidence == []


def test_a_check_is_judged_on_the_failures_since_the_decision(seal):
    log_lives(seal, 3, 24, scale=900, since=5000)
    entry = decided(seal, {**OPERATIONAL, "on_condition": True})
    assert finding(entry) == "open"

    Entry.objects.update(decided=timezone.now() - timedelta(hours=4900))
    assert finding(entry) == "supports"
