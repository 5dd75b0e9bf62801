import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from reliability.methods import Lives, fit, fit_many
from tests.cases import assert_agrees

times = st.floats(min_value=1e-3, max_value=1e7)
histories = st.builds(Lives, st.lists(times, max_size=12), st.lists(times, max_size=12))


def scipy_log_likelihood(family, parameters, lives):
    law = {
        "weibull": lambda shape, scale: stats.weibull_min(shape, scale=scale),
        "lognormal": lambda mu, sigma: stats.lognorm(sigma, scale=np.exp(mu)),
        "normal": stats.norm,
        "exponential": lambda rate: stats.expon(scale=1 / rate),
    }[family](*parameters)
    return law.logpdf(lives.failures).sum() + law.logsf(lives.suspensions).sum()


def random_history(random):
    lives = 500 * random.weibull(random.uniform(0.5, 5), random.integers(3, 40))
    cut = random.uniform(0, 1500, len(lives))
    cut[:2] = np.inf
    return Lives(lives[lives <= cut], cut[lives > cut])


@pytest.mark.parametrize("seed", range(8))
def test_every_fit_is_the_peak_of_scipys_likelihood(seed):
    lives = random_history(np.random.default_rng(seed))

    for family, found in fit(lives).items():
        peak = np.array(list(found.law.as_dict().values())[1:])
        assert found.log_likelihood == pytest.approx(scipy_log_likelihood(family, peak, lives))
        assert found.aic == pytest.approx(2 * len(peak) - 2 * found.log_likelihood)
        for nudge in np.vstack([np.eye(len(peak)), -np.eye(len(peak))]):
            assert scipy_log_likelihood(family, peak * (1 + 1e-4 * nudge), lives) < found.log_likelihood


def test_a_batch_gives_each_history_its_own_fit():
    random = np.random.default_rng(1)
    batch = [random_history(random) for _ in range(20)]
    batch[3:3] = [Lives([]), Lives([], [5]), Lives([7, 7]), Lives([1e-300, 1e300])]

    for together, lives in zip(fit_many(batch), batch, strict=True):
        assert_agrees(together.as_dict(), fit(lives).as_dict(), tolerance=1e-9)


@pytest.mark.parametrize("unit", [1e-6, 60, 1e9])
def test_neither_the_unit_nor_the_order_matters(unit):
    lives = random_history(np.random.default_rng(2))

    hours, other = fit(lives), fit(Lives(lives.failures[::-1] * unit, lives.suspensions[::-1] * unit))

    assert other.best == hours.best
    for family in hours:
        assert other[family].law.age_at(0.5) == pytest.approx(hours[family].law.age_at(0.5) * unit)


@given(histories)
def test_a_fit_exists_exactly_when_a_failure_is_shorter_than_the_longest_life(lives):
    fits = fit(lives)

    json.dumps(fits.as_dict(), allow_nan=False)
    if not len(lives.failures):
        expected = "too_few"
    else:
        expected = "ok" if lives.failures.min() < lives.longest * (1 - 1e-9) else "no_maximum"
    assert [fits[family].status for family in ("weibull", "lognormal", "normal")] == [expected] * 3
