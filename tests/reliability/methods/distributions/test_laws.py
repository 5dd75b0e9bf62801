import numpy as np
import pytest
from scipy import integrate, stats

from reliability.methods import Exponential, Lognormal, Normal, Weibull, law_from_dict

BESIDE_SCIPY = [
    (Weibull(2.5, 1000), stats.weibull_min(2.5, scale=1000)),
    (Weibull(0.6, 300, location=40), stats.weibull_min(0.6, loc=40, scale=300)),
    (Lognormal(6, 1.2), stats.lognorm(1.2, scale=np.exp(6))),
    (Normal(221.2, 299.7), stats.norm(221.2, 299.7)),
    (Exponential(0.002, location=25), stats.expon(25, 500)),
]


@pytest.mark.parametrize(
    ("law", "reference"), BESIDE_SCIPY, ids=[str(law) for law, _reference in BESIDE_SCIPY]
)
def test_a_law_agrees_with_scipy(law, reference):
    ages = np.array([10.0, 150, 900, 2000])

    assert law.reliability(ages) == pytest.approx(reference.sf(ages))
    assert law.hazard(ages) == pytest.approx(reference.pdf(ages) / reference.sf(ages))
    assert law.mean == pytest.approx(reference.mean())
    assert law.age_at([0.7, 0.1]) == pytest.approx(reference.isf([0.7, 0.1]))
    assert law.mean_life_up_to(ages) == pytest.approx([integrate.quad(reference.sf, 0, t)[0] for t in ages])
    assert law_from_dict(law.as_dict()) == law


def test_time_in_service_is_the_age_itself_where_failure_is_too_unlikely_for_a_float():
    assert Weibull(400, 1000).mean_life_up_to(1.0) == 1.0


def test_no_age_is_negative_even_under_a_normal_law_that_reaches_below_zero():
    assert Normal(100, 300).age_at(0.9) == 0


@pytest.mark.parametrize(
    ("values", "complaint"),
    [
        ({"family": "unheard of"}, "family must be one of"),
        ({"family": "weibull", "shape": 2}, "needs shape and scale"),
        ({"family": "weibull", "shape": 0, "scale": 1}, "shape must be above zero"),
        ({"family": "normal", "mu": float("nan"), "sigma": 1}, "mu must be a finite"),
        ({"family": "exponential", "rate": 1, "location": -1}, "location must not be below zero"),
    ],
)
def test_an_impossible_law_is_refused_with_the_reason(values, complaint):
    with pytest.raises(ValueError, match=complaint):
        law_from_dict(values)
