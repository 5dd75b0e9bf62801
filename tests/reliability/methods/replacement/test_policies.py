import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from reliability.methods import (
    Costs,
    Exponential,
    Lives,
    Lognormal,
    Normal,
    Weibull,
    advise,
    age_replacement_rate,
    best_age_replacement,
    best_block_replacement,
    best_inspection,
    block_replacement_rate,
    borrow_shapes,
    risk,
)
from reliability.methods.replacement.renewal import renewal_function

laws = st.one_of(
    st.builds(Weibull, st.floats(0.5, 12), st.just(1000.0), st.sampled_from([0.0, 200.0])),
    st.builds(Lognormal, st.just(6.0), st.floats(0.1, 1.5)),
    st.builds(Normal, st.just(900.0), st.floats(50, 400)),
)


@given(laws, st.floats(1.2, 500), st.sampled_from(["cost", "downtime"]), st.booleans())
def test_an_optimum_beats_its_neighbours_and_running_to_failure(law, ratio, objective, by_age):
    costs = Costs(planned=0.1, failure=0.1 * ratio)
    find, rate = (
        (best_age_replacement, age_replacement_rate)
        if by_age
        else (best_block_replacement, block_replacement_rate)
    )

    best = find(law, costs, objective)

    others = (best.interval or law.mean) * np.array([0.3, 0.9, 0.99, 1.01, 1.1, 2])
    assert best.rate <= best.rate_run_to_failure
    if by_age or objective == "cost":
        assert rate(law, others, costs, objective).min() >= best.rate * (
            1 - (1e-6 if best.interval else 0.0011)
        )


def test_the_renewal_function_where_it_is_known():
    times = np.array([150.0, 420, 1000])
    sums_of_normals = sum(stats.norm(200 * count, 30 * np.sqrt(count)).cdf(times) for count in range(1, 12))

    assert renewal_function(Exponential(0.01), [0, 50, 1e6]) == pytest.approx([0, 0.5, 1e4])
    assert renewal_function(Normal(200, 30), times) == pytest.approx(sums_of_normals, rel=1e-3)


def test_the_risk_of_failing_soon():
    assert risk(Weibull(2, 100), 50, 50) == pytest.approx(1 - np.exp(-1 + 0.25))
    assert risk(Weibull(8, 100), 500, 24) == 1


def test_inspections_take_the_better_whole_number_and_not_the_nearer():
    # The optimum is 1.45, but two inspections take 2.1 / 2 + 2 = 3.05 hours, and one takes 3.1.
    best = best_inspection(failures_per_period=1, repair_hours=2.1, inspection_hours=1, period_hours=100)

    assert (best.per_period, best.interval, best.total_availability(0.5)) == (
        2,
        50,
        pytest.approx(0.9695 / 2),
    )


class TestBorrowing:
    costs = Costs(planned=1, failure=5)

    def members(self, shape, count=12):
        return [
            Lives(stats.weibull_min(shape, scale=10**index % 977 + 5).rvs(6, random_state=index))
            for index in range(count)
        ]

    def test_one_failure_is_enough_beside_like_assets_that_wear_out(self):
        lone = Lives([1000])
        *_others, borrowed = borrow_shapes([*self.members(4), lone])

        advice = advise(lone, self.costs, borrowed=borrowed)

        assert (advice.verdict, borrowed.assets, borrowed.failures) == ("replace", 12, 72)
        assert 350 < advice.interval < 700  # at shape 4, the best age is 0.54 of the scale
        assert advise(Lives([], [1000]), self.costs, borrowed=borrowed).verdict == "more_data"

    def test_a_class_that_fails_at_random_overrules_a_chance_pattern(self):
        regular = Lives([70, 100, 150])
        *_others, borrowed = borrow_shapes([*self.members(0.9, 30), regular])

        assert advise(regular, self.costs).verdict == "replace"
        assert advise(regular, self.costs, borrowed=borrowed).wear_out_probability < 0.65

    def test_plenty_of_its_own_failures_overrule_the_class(self):
        stray = Lives(stats.expon().ppf(np.arange(0.5, 40) / 40))
        *_others, borrowed = borrow_shapes([*self.members(4), stray])

        assert advise(stray, self.costs, borrowed=borrowed).verdict == "run_to_failure"

    def test_an_asset_does_not_borrow_from_itself(self):
        others = self.members(2, 3)

        priors = [
            borrow_shapes([*others, own])[-1].log_prior for own in (Lives([1, 2, 90]), Lives([50, 51, 52]))
        ]

        assert priors[0] == pytest.approx(priors[1])
        assert borrow_shapes(others[:1]) == [None]
