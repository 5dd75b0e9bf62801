from datetime import timedelta

import pytest
from django.utils import timezone

from plant.assets.services.tree import update_asset
from reliability.rcm.evidence.proposals import interval_for
from reliability.rcm.models import Entry
from reliability.rcm.scales import Scales
from tests.records import analysis_of, log
from tests.studies import DISCARD, OPERATIONAL, decided, log_lives, row_of

NO_TASK = {**DISCARD, "discard": False}
HIDDEN = {
    "evident": False,
    "on_condition": False,
    "restoration": False,
    "discard": False,
    "failure_finding": True,
}
UNSAFE = {"evident": True, "safety": True, "on_condition": False, "restoration": False, "discard": True}


def finding(entry):
    return row_of(entry).evidence[0].finding


def proposed(entry):
    return interval_for(entry, row_of(entry).seen).interval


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


def test_the_interval_is_the_advice_and_a_far_longer_one_is_contradicted(seal):
    log_lives(seal, 4, 40, scale=650)
    entry = decided(seal, DISCARD, every=None)
    assert proposed(entry) == (pytest.approx(analysis_of(seal)["advice"]["interval"], rel=0.005), "hours")

    Entry.objects.update(every=2000, unit="hours")
    assert finding(entry) == "contradicts"


def test_where_safety_is_at_stake_the_interval_is_a_safe_life_whatever_the_costs(seal):
    log_lives(seal, 4, 40, scale=650)
    update_asset(asset=seal, cost_planned=100, cost_failure=101)
    entry = decided(seal, UNSAFE)

    # 99% of the true law reach 206 h, and doubt about the law can only shorten that.
    assert 90 < proposed(entry).every < 206


def test_no_safe_life_is_proposed_without_wear_out(seal):
    log_lives(seal, 0.8, 30)
    assert proposed(decided(seal, UNSAFE)) is None


def test_checks_come_at_half_the_warning_and_tests_by_the_mtbf(seal):
    check, test = decided(seal, {**OPERATIONAL, "on_condition": True}), decided(seal, HIDDEN, mode="Stuck")
    assert (proposed(check), proposed(test)) == (None, None)

    check.warning_days, test.mtbf_years = 30, 10
    assert (proposed(check), proposed(test)) == ((15, "days"), (73, "days"))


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


def test_another_modes_failures_propose_nothing_for_this_one(seal):
    log(seal, "2024-02-01T08:00", 3, failure_mode="Leaks")
    log(seal, "2024-03-01T08:00", 30, failure_mode="Cracks")
    log(seal, "2024-04-01T08:00", 4, failure_mode="Leaks")

    assert row_of(decided(seal, {})).proposed["severity"].level == 7
    assert "severity" not in row_of(decided(seal, {}, mode="Melts")).proposed


def test_the_usual_scales(site):
    scales = Scales.of(site.pk)
    assert [scales.severity_for(hours) for hours in (0.4, 0.5, 1, 1.1, 2, 4, 8, 8.1)] == [
        4,
        5,
        5,
        6,
        6,
        7,
        8,
        9,
    ]
    assert [scales.occurrence_for(hours) for hours in (10_001, 10_000, 3001, 401, 400, 11, 3, 2)] == [
        1,
        2,
        3,
        6,
        7,
        8,
        9,
        10,
    ]
