import pytest

from plant.assets.services.tree import update_asset
from reliability.rcm.evidence.proposals import propose_interval
from reliability.rcm.models import Entry
from tests.records import analysis_of, log
from tests.studies import DISCARD, OPERATIONAL, decided, log_lives, row_of

HIDDEN = {
    "evident": False,
    "on_condition": False,
    "restoration": False,
    "discard": False,
    "failure_finding": True,
}


UNSAFE = {"evident": True, "safety": True, "on_condition": False, "restoration": False, "discard": True}


def proposed(entry):
    return propose_interval(entry, row_of(entry).history).interval


def test_the_interval_is_the_advice_and_a_far_longer_one_is_contradicted(seal):
    log_lives(seal, 4, 40, scale=650)
    entry = decided(seal, DISCARD, every=None)
    assert proposed(entry) == (pytest.approx(analysis_of(seal)["advice"]["interval"], rel=0.005), "hours")

    Entry.objects.update(every=2000, unit="hours")
    assert row_of(entry).evidence[0].finding == "contradicts"


def test_where_safety_is_at_stake_the_interval_is_a_safe_life_whatever_the_costs(seal):
    log_lives(seal, 4, 40, scale=650)
    update_asset(asset=seal, cost_planned=100, cost_failure=101)
    entry = decided(seal, UNSAFE)

    # 99% of the true distribution reach 206 h, and doubt about it can only shorten that.
    assert 90 < proposed(entry).every < 206


def test_no_safe_life_is_proposed_without_wear_out(seal):
    log_lives(seal, 0.8, 30)
    assert proposed(decided(seal, UNSAFE)) is None


def test_checks_come_at_half_the_warning_and_tests_by_the_mtbf(seal):
    check, test = decided(seal, {**OPERATIONAL, "on_condition": True}), decided(seal, HIDDEN, mode="Stuck")
    assert (proposed(check), proposed(test)) == (None, None)

    check.warning_days, test.mtbf_years = 30, 10
    assert (proposed(check), proposed(test)) == ((15, "days"), (73, "days"))


def test_another_modes_failures_propose_nothing_for_this_one(seal):
    log(seal, "2024-02-01T08:00", 3, failure_mode="Leaks")
    log(seal, "2024-03-01T08:00", 30, failure_mode="Cracks")
    log(seal, "2024-04-01T08:00", 4, failure_mode="Leaks")

    assert row_of(decided(seal, {})).proposed["severity"].level == 7
    assert "severity" not in row_of(decided(seal, {}, mode="Melts")).proposed
