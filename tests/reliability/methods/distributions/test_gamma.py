"""The gamma distribution against SciPy and a published example. test_registry.py has what all families share."""

import math

import numpy as np
import pytest
from scipy import special, stats

from reliability.methods import Gamma, Lives, bounds_of, compare, fit

# ReliaSoft's Life Data Analysis Reference, "Gamma Distribution Example": 24 units tested to failure.
RELIASOFT = [61, 50, 67, 49, 53, 62, 53, 61, 43, 65, 53, 56, 62, 56, 58, 55, 58, 48, 66, 44, 48, 58, 43, 40]
# NIST/SEMATECH e-Handbook 8.4.1.3.
TWENTY = Lives([54, 187, 216, 240, 244, 335, 361, 373, 375, 386], [500] * 10)


def fitted(lives, **options):
    return fit(lives, families=["gamma"], **options)["gamma"]


def log_likelihood(lives, shape, scale):
    law = stats.gamma(shape, scale=scale)
    return law.logpdf(lives.failures).sum(axis=-1) + law.logsf(lives.suspensions).sum(axis=-1)


def test_reliasofts_example():
    law = fitted(Lives(RELIASOFT)).law

    # It publishes k = 50.4908, and 0.0772 for the logarithm of the scale.
    assert (law.shape, math.log(law.scale)) == pytest.approx((50.4908, 0.0772), abs=1e-4)


@pytest.mark.parametrize("shape", [0.3, 1, 4, 60, 5000])
def test_a_fit_with_suspensions_agrees_with_scipy(shape):
    random = np.random.default_rng(1)
    times, cuts = random.gamma(shape, 100 / shape, (2, 40))
    lives = Lives(times[times <= cuts], cuts[times > cuts])
    censored = stats.CensoredData(uncensored=lives.failures, right=lives.suspensions)
    scipy_shape, _location, scipy_scale = stats.gamma.fit(censored, shape, floc=0, scale=100 / shape)

    found = fitted(lives)

    assert (found.law.shape, found.law.scale) == pytest.approx((scipy_shape, scipy_scale), rel=1e-3)
    assert found.log_likelihood == pytest.approx(log_likelihood(lives, scipy_shape, scipy_scale))


@pytest.mark.parametrize("shape", [0.05, 1, 2.5, 5000])
def test_its_functions_agree_with_scipy(shape):
    law, reference = Gamma(shape, 40), stats.gamma(shape, scale=40)
    levels = np.array([1 - 1e-9, 0.9, 0.5, 1e-9, 1e-280])
    ages = reference.isf(levels)

    assert law.age_at(levels) == pytest.approx(ages, rel=1e-9, abs=0)
    assert law.log_reliability(ages) == pytest.approx(reference.logsf(ages), rel=1e-9, abs=0)
    assert law.hazard(ages) == pytest.approx(reference.pdf(ages) / reference.sf(ages), rel=1e-9, abs=0)


def test_far_in_the_tail_it_follows_the_closed_form_for_a_shape_of_two():
    # R = (1 + x) exp(-x), and the hazard is x / (1 + x) / scale, where x = age / scale.
    law, x = Gamma(2, 10), np.array([0, 500, 1e3, 1e8, 1e200])

    assert law.log_reliability(10 * x) == pytest.approx(np.log1p(x) - x, rel=1e-12)
    assert law.hazard(10 * x) == pytest.approx(x / (1 + x) / 10, rel=1e-12)
    assert law.hazard(np.inf) == pytest.approx(0.1)


@pytest.mark.parametrize(
    "lives",
    [TWENTY, Lives([20, 700], [1000] * 6)],
    ids=["ten failures", "two failures, which bend the region"],
)
def test_likelihood_ratio_bounds_lie_where_the_profile_has_fallen_by_half_the_chi_square(lives):
    found = fitted(lives)
    bounds = bounds_of(found.law, lives)

    def fall(parameters_of, low, high):
        """Twice the fall from the peak to the best of a fine grid of values for the free parameter."""
        shapes, scales = np.broadcast_arrays(*parameters_of(np.geomspace(low, high, 5000)))
        profile = log_likelihood(lives, shapes[:, None], scales[:, None]).max()
        return 2 * (found.log_likelihood - profile)

    def through(age, reliability):
        return lambda shape: (shape, age / stats.gamma(shape).isf(reliability))

    falls = [fall(lambda scale, at=at: (at, scale), 50, 1e15) for at in bounds.parameters()["shape"]]
    falls += [fall(lambda shape, at=at: (shape, at), 0.02, 9) for at in bounds.parameters()["scale"]]
    falls += [fall(through(at, 0.9), 0.02, 9) for at in bounds.age_at(0.9)]
    falls += [fall(through(300, at), 0.02, 9) for at in bounds.reliability(300)]
    assert falls == pytest.approx([stats.chi2(1).ppf(0.9)] * 8, rel=5e-3)


def test_fisher_bounds_follow_the_known_information_of_a_complete_sample():
    lives = Lives(RELIASOFT)
    law = fitted(lives).law
    # By the logarithms of shape k and scale, it is n [[k * k * trigamma(k), k], [k, k]].
    k = law.shape
    covariance = np.linalg.inv(24 * np.array([[k * k * special.polygamma(1, k), k], [k, k]]))
    margins = stats.norm.ppf(0.95) * np.sqrt(np.diag(covariance))

    bounds = bounds_of(law, lives, method="fisher").parameters()

    assert bounds["shape"] == pytest.approx(law.shape * np.exp([-margins[0], margins[0]]), rel=1e-5)
    assert bounds["scale"] == pytest.approx(law.scale * np.exp([-margins[1], margins[1]]), rel=1e-5)


def test_its_test_is_anderson_darling_and_rejects_lives_from_two_separate_causes():
    def result_for(failures):
        lives = Lives(failures)
        return compare(lives, fit(lives, families=["gamma"], method="rrx"))["fits"]["gamma"]["test"]

    reference = stats.goodness_of_fit(stats.gamma, RELIASOFT, known_params={"loc": 0}, n_mc_samples=1)

    assert result_for(RELIASOFT)["statistic"] == pytest.approx(reference.statistic)
    assert result_for(RELIASOFT)["rejected"] is False
    assert result_for([*range(10, 20), *range(1000, 1010)])["rejected"] is True
