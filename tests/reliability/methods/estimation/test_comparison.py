import numpy as np
import pytest
from scipy import stats

from reliability.methods import Lives, compare, fit

# Murti (2011): the filling valve's lives.
VALVE = Lives(
    [
        120,
        636,
        648,
        1008,
        696,
        660,
        168,
        48,
        12,
        480,
        96,
        48,
        12,
        36,
        12,
        912,
        480,
        36,
        24,
        12,
        24,
        48,
        48,
        12,
        12,
        60,
        192,
        36,
        12,
        48,
    ]
)
PART_V = [64, 91, 84, 65, 80, 116, 91, 106]


def compared(lives, **options):
    return compare(lives, fit(lives), **options)


def test_when_all_four_fail_their_tests_the_textbook_route_picks_none():
    answer = compared(VALVE)

    assert (answer["best"], answer["best_textbook"]) == ("lognormal", None)
    assert answer["fits"]["lognormal"]["test"]["critical"] == pytest.approx(
        0.159, abs=0.0005
    )  # Lilliefors' table


def test_the_distances_and_chi_square_agree_with_scipy():
    described = compared(VALVE)["fits"]["weibull"]
    law = stats.weibull_min(described["shape"], scale=described["scale"])
    known = {"c": described["shape"], "loc": 0, "scale": described["scale"]}

    anderson = stats.goodness_of_fit(
        stats.weibull_min, VALVE.failures, known_params=known, n_mc_samples=1
    ).statistic
    counts = np.histogram(VALVE.failures, law.ppf(np.linspace(0, 1, 7)))[0]

    assert described["anderson_darling"] == pytest.approx(anderson)
    assert described["ks_distance"] == pytest.approx(stats.kstest(VALVE.failures, law.cdf).statistic)
    assert described["chi_square"]["statistic"] == pytest.approx(stats.chisquare(counts).statistic)
    assert described["chi_square"]["critical"] == pytest.approx(7.815, abs=0.001)  # three degrees of freedom


def test_with_many_suspensions_a_test_reaches_no_verdict():
    assert compared(Lives(PART_V, [14]))["fits"]["weibull"]["test"]["rejected"] is False
    assert compared(Lives(PART_V, [14, 20]))["fits"]["weibull"]["test"]["rejected"] is None


@pytest.mark.parametrize(("weights", "figure"), [([1, 0, 0], "ks_distance"), ([0, 1, 0], "mean_distance")])
def test_the_weighted_rank_follows_its_weights(weights, figure):
    answer = compared(Lives(PART_V), weights=weights)

    assert answer["best_weighted"] == min(answer["fits"], key=lambda family: answer["fits"][family][figure])


@pytest.mark.parametrize(
    ("family", "draw"),
    [("weibull", stats.weibull_min(1.7)), ("exponential", stats.expon()), ("lognormal", stats.lognorm(1))],
)
def test_each_test_rejects_about_one_true_sample_in_twenty(family, draw):
    samples = [Lives(each) for each in draw.rvs((400, 15), random_state=1)]

    rejected = [
        compare(lives, fit(lives, families=[family]))["fits"][family]["test"]["rejected"] for lives in samples
    ]

    assert np.mean(rejected) == pytest.approx(0.05, abs=0.03)


def test_the_two_parameter_exponential_starts_at_the_first_failure():
    law = fit(Lives([110, 130, 200], [50, 150]), families=["exponential2"])["exponential2"].law

    assert (law.location, law.rate) == (110, pytest.approx(3 / (20 + 90 + 40)))


@pytest.mark.parametrize("method", ["rrx", "rry"])
@pytest.mark.parametrize(
    ("family", "law"),
    [("weibull3", stats.weibull_min(1.8, 250, 600)), ("exponential2", stats.expon(250, 600))],
)
def test_regression_recovers_a_location_from_points_that_lie_on_the_line(method, family, law):
    lives = Lives(law.ppf((np.arange(1, 11) - 0.3) / 10.4))

    found = fit(lives, families=[family], method=method, ranks="benard")[family].law

    assert (found.location, found.mean) == pytest.approx((250, law.mean()), rel=1e-4)
