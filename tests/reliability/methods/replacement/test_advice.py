import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from reliability.methods import (
    Costs,
    Lives,
    Weibull,
    advise,
    age_replacement_rate,
    best_age_replacement,
)

FIVE_TO_ONE = Costs(planned=1, failure=5)
PRINTER_PART_V = Lives([64, 91, 84, 65, 80, 116, 91, 106], [14])


@pytest.mark.parametrize(("shape", "ratio"), [(1.3, 5000), (2, 3), (60, 1.2), (8, 1e6)])
def test_the_optimum_beats_every_other_age(shape, ratio):
    law, costs = Weibull(shape, 1000), Costs(planned=1, failure=ratio)

    best = best_age_replacement(law, costs)

    assert best.rate <= age_replacement_rate(law, np.geomspace(0.01, 1e4, 20_000), costs).min() * (1 + 1e-9)


def averaged_by_brute_force(lives, costs):
    """The same posterior on a plain dense grid, from SciPy's laws and the trapezium rule."""
    shape, scale = np.meshgrid(np.geomspace(0.15, 30, 70), np.geomspace(8, 8000, 260))
    shape, scale = shape.reshape(-1, 1), scale.reshape(-1, 1)
    ages = np.linspace(0, 200, 401)
    total = curve = unplanned = wearing = 0
    for chance, usual, law in [
        (0.7, 1.9, lambda shape, scale: stats.weibull_min(shape, scale=scale)),
        (0.3, 1.5, lambda shape, scale: stats.lognorm(1 / shape, scale=scale)),
    ]:
        laws = law(shape, scale)
        weight = laws.pdf(lives.failures).prod(axis=1) * laws.sf(lives.suspensions).prod(axis=1)
        weight *= chance * stats.norm(np.log(usual), 0.7).pdf(np.log(shape[:, 0]))
        keep = weight > 1e-6 * weight.max()
        laws, weight = law(shape[keep], scale[keep]), weight[keep]
        survives = laws.sf(ages)
        per_cycle = costs.planned * survives + costs.failure * (1 - survives)
        curve += weight @ (per_cycle[:, 1:] / integrate.cumulative_trapezoid(survives, ages))
        unplanned += weight @ (costs.failure / laws.mean()[:, 0])
        wearing += weight @ (laws.std() < laws.mean())[:, 0]
        total += weight.sum()
    return ages[1:], curve / total, unplanned / total, wearing / total


@pytest.mark.parametrize("lives", [PRINTER_PART_V, Lives([60, 95, 130], [40, 110])])
def test_the_advice_is_the_least_of_the_cost_averaged_over_the_plausible_laws(lives):
    ages, curve, unplanned, wearing = averaged_by_brute_force(lives, FIVE_TO_ONE)
    nearly_as_cheap = ages[curve <= 1.05 * curve.min()]

    advice = advise(lives, FIVE_TO_ONE)

    assert advice.verdict == "replace"
    assert advice.interval == pytest.approx(ages[curve.argmin()], abs=0.5)
    assert advice.interval_range == pytest.approx(nearly_as_cheap[[0, -1]], abs=0.75)
    assert advice.rate == pytest.approx(curve.min(), rel=0.002)
    assert advice.saving == pytest.approx(1 - curve.min() / unplanned, abs=0.002)
    assert advice.wear_out_probability == pytest.approx(wearing, abs=0.015)


def test_with_many_failures_the_advice_nears_the_true_optimum():
    lives = Lives(stats.weibull_min(2.5, scale=1000).ppf(np.arange(0.5, 5000) / 5000))

    assert advise(lives, FIVE_TO_ONE).interval == pytest.approx(493.047, rel=0.003)  # computed with SciPy


def test_random_failures_are_left_to_run():
    advice = advise(Lives(stats.expon(scale=100).ppf(np.arange(0.5, 30) / 30)), FIVE_TO_ONE)

    assert (advice.verdict, advice.interval, advice.saving) == ("run_to_failure", None, None)


def test_wear_out_is_left_to_run_when_the_planned_job_costs_as_much_as_a_failure():
    assert advise(PRINTER_PART_V, Costs(planned=5, failure=5)).verdict == "run_to_failure"


def test_two_failures_are_not_enough():
    assert advise(Lives([100, 101], [99] * 50), FIVE_TO_ONE).verdict == "more_data"


def test_the_unit_does_not_matter():
    in_seconds = Lives(PRINTER_PART_V.failures * 86_400, PRINTER_PART_V.suspensions * 86_400)

    days, seconds = advise(PRINTER_PART_V, FIVE_TO_ONE), advise(in_seconds, FIVE_TO_ONE)

    assert seconds.interval == pytest.approx(days.interval * 86_400, rel=1e-5)
    assert seconds.saving == pytest.approx(days.saving)


@given(
    failures=st.lists(st.floats(1e-3, 1e6), min_size=3, max_size=10),
    suspensions=st.lists(st.floats(1e-3, 1e6), max_size=10),
    ratio=st.floats(0.1, 1e5),
)
def test_any_history_gets_finite_advice(failures, suspensions, ratio):
    advice = advise(Lives(failures, suspensions), Costs(planned=1, failure=ratio))

    json.dumps(advice.as_dict(), allow_nan=False)
    assert 0 <= advice.wear_out_probability <= 1
    assert advice.rate <= advice.rate_run_to_failure
    if advice.verdict == "replace":
        assert advice.interval_range[0] < advice.interval < (advice.interval_range[1] or np.inf)


@pytest.mark.parametrize("cost", [0, -1, float("inf"), float("nan")])
def test_a_cost_must_be_above_zero(cost):
    with pytest.raises(ValueError, match="planned cost"):
        Costs(planned=cost, failure=1)
