import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from reliability.methods import Exponential, Lives, Lognormal, Normal, Weibull, bounds_of, compare, fit
from reliability.methods.distributions.registry import FAMILIES
from tests.cases import assert_agrees

# NIST/SEMATECH e-Handbook 8.4.1.3.
TWENTY = Lives([54, 187, 216, 240, 244, 335, 361, 373, 375, 386], [500] * 10)


def log_likelihood(law):
    return law.logpdf(TWENTY.failures).sum() + law.logsf(TWENTY.suspensions).sum()


def weibull_through(age, reliability, shape):
    return stats.weibull_min(shape, scale=age / (-np.log(reliability)) ** (1 / shape))


def test_likelihood_ratio_bounds_lie_where_the_profile_has_fallen_by_half_the_chi_square():
    fitted = fit(TWENTY)["weibull"]
    bounds = bounds_of(fitted.law, TWENTY, confidence=0.95)

    def fall(law_of, between):
        best = optimize.minimize_scalar(
            lambda free: -log_likelihood(law_of(free)), bounds=between, method="bounded"
        )
        return 2 * (fitted.log_likelihood + best.fun)

    falls = [
        fall(lambda scale, at=at: stats.weibull_min(at, scale=scale), (100, 5000))
        for at in bounds.parameters()["shape"]
    ]
    falls += [
        fall(lambda shape, at=at: stats.weibull_min(shape, scale=at), (0.2, 9))
        for at in bounds.parameters()["scale"]
    ]
    falls += [
        fall(lambda shape, at=at: weibull_through(at, 0.9, shape), (0.2, 9)) for at in bounds.age_at(0.9)
    ]
    falls += [
        fall(lambda shape, at=at: weibull_through(300, at, shape), (0.2, 9)) for at in bounds.reliability(300)
    ]
    assert falls == pytest.approx([stats.chi2(1).ppf(0.95)] * 8, rel=1e-3)


@pytest.mark.parametrize(
    ("truth", "reference"),
    [
        (Weibull(2, 100), stats.weibull_min(2, scale=100)),
        (Lognormal(4, 0.8), stats.lognorm(0.8, scale=np.exp(4))),
        (Normal(100, 15), stats.norm(100, 15)),
        (Exponential(0.01), stats.expon(scale=100)),
    ],
    ids=lambda value: getattr(value, "family", ""),
)
@pytest.mark.parametrize("method", ["likelihood", "fisher"])
@pytest.mark.slow
def test_90_percent_bounds_cover_about_90_percent(truth, reference, method):
    random, covered = np.random.default_rng(7), []
    for _ in range(200):
        times, cut = reference.rvs(30, random_state=random), reference.ppf(0.8)
        lives = Lives(times[times < cut], np.full((times >= cut).sum(), cut))
        bounds = bounds_of(fit(lives, families=[truth.family])[truth.family].law, lives, method=method)
        pairs = [(pair, getattr(truth, name)) for name, pair in bounds.parameters().items()]
        pairs += [(bounds.age_at(0.9), reference.isf(0.9)), (bounds.reliability(reference.median()), 0.5)]
        covered.append([low <= value <= high for (low, high), value in pairs])

    assert np.mean(covered, axis=0) == pytest.approx(0.9, abs=0.06)


lists = st.lists(st.floats(0.01, 1e6) | st.sampled_from([1.0, 24.0]), max_size=8)


@given(lists, lists, st.sampled_from(["mle", "rrx", "rry"]), st.sampled_from(["likelihood", "fisher"]))
def test_no_output_is_nan_and_reliability_stays_between_0_and_1(failures, suspensions, method, bounds):
    lives = Lives(failures, suspensions)

    answer = compare(
        lives, fit(lives, families=list(FAMILIES), method=method), bounds=bounds, times=[0, 5, 1e7]
    )

    json.dumps(answer, allow_nan=False)
    for each in answer["fits"].values():
        assert all(0 <= low <= high <= 1 for low, high in (each.get("bounds") or {}).get("reliability", []))


@pytest.mark.parametrize("method", ["mle", "rrx", "rry"])
def test_neither_the_unit_nor_the_order_changes_the_comparison(method):
    failures = stats.weibull_min(2, loc=300, scale=500).rvs(25, random_state=3)

    def unit_free(lives, unit):
        answer = compare(lives, fit(lives, families=list(FAMILIES), method=method), bounds="likelihood")
        kept = ("status", "test", "index_of_fit", "weighted_rank", "ks_distance")
        fits = {
            family: [
                [each[name] for name in kept],
                each["b_lives"]["10"] / unit,
                each["bounds"] and each["bounds"]["b_lives"]["50"][0] / unit,
            ]
            for family, each in answer["fits"].items()
        }
        return {**answer, "fits": fits}

    assert_agrees(
        unit_free(Lives(failures[::-1] * 60, [400 * 60]), 60), unit_free(Lives(failures, [400]), 1), 1e-5
    )
