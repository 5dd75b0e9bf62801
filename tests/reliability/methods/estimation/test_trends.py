import numpy as np
import pytest
from scipy import optimize, stats

from reliability.methods import PowerLaw, mean_cumulative, trend


def verdicts(gaps):
    return [trend(np.cumsum(each[:-1]), each[:-1].sum() + each[-1] / 2).verdict for each in gaps]


@pytest.mark.parametrize("shape", [0.6, 1, 8])
def test_neither_wide_scatter_nor_regular_failures_pass_for_a_trend(shape):
    found = verdicts(stats.weibull_min(shape).rvs((400, 21), random_state=1))

    assert found.count("no_trend") / len(found) > 0.93


@pytest.mark.parametrize(("power", "verdict"), [(3, "worsening"), (0.4, "improving")])
def test_a_real_trend_is_found(power, verdict):
    times = stats.uniform().rvs(60, random_state=2) ** (1 / power)

    found = trend(times, 1)

    assert (found.verdict, found.power_law.shape) == (verdict, pytest.approx(power, rel=0.25))
    assert found.power_law.failures_by(1) == pytest.approx(60)


def test_the_statistics_by_hand():
    found = trend([10, 30, 40], 80)

    assert found.mil_hdbk_189 == pytest.approx(2 * np.log(8 * 8 / 3 * 2))
    assert found.mil_hdbk_189_p == pytest.approx(2 * stats.chi2(6).sf(found.mil_hdbk_189))
    assert trend([10, 30, 40]).laplace == 0  # 10 and 30 lie evenly in 40
    assert (found.verdict, trend([]).verdict) == ("too_few", "too_few")


def test_the_overhaul_time_has_the_least_cost_per_hour():
    law = PowerLaw(shape=2.5, scale=300)

    best = optimize.minimize_scalar(
        lambda age: (7000 + 400 * (age / 300) ** 2.5) / age, bounds=(1, 1e4), method="bounded"
    )

    assert law.overhaul_time(overhaul_cost=7000, repair_cost=400) == pytest.approx(best.x, rel=1e-4)
    assert PowerLaw(shape=0.9, scale=300).overhaul_time(overhaul_cost=7, repair_cost=1) is None


def test_the_mean_cumulative_function_divides_by_those_still_watched():
    mean = mean_cumulative([([5, 10], 17), ([6], 8), ([], 20), ([10, 10], 12)])

    assert mean.at([4, 5, 9, 10]) == pytest.approx([0, 1 / 4, 2 / 4, 2 / 4 + 3 / 3])


def test_its_error_is_that_of_a_plain_mean_when_all_are_watched_equally_long():
    counts = [3, 0, 1, 6]

    mean = mean_cumulative([(np.linspace(1, 9, count), 10) for count in counts])

    assert mean.error[-1] == pytest.approx(np.std(counts) / 2)
