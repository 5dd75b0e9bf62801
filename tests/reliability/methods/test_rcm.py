import itertools

import numpy as np
import pytest
from scipy import stats

from reliability.methods import Lives, decide
from reliability.methods.rcm import (
    QUESTIONS,
    change_finding,
    failure_finding_interval,
    mtbf_finding,
    safe_life,
    wear_out_finding,
)

# Every path of Moubray's diagram, written out as its worksheet has them: H S E O, 1 2 3, H4 H5 S4.
PATHS = {
    "N... Y.. ...": ("hidden", "on_condition"),
    "N... NY. ...": ("hidden", "restoration"),
    "N... NNY ...": ("hidden", "discard"),
    "N... NNN Y..": ("hidden", "failure_finding"),
    "N... NNN NY.": ("hidden", "redesign"),
    "N... NNN NN.": ("hidden", "run_to_failure"),
    "YY.. Y.. ...": ("safety", "on_condition"),
    "YY.. NY. ...": ("safety", "restoration"),
    "YY.. NNY ...": ("safety", "discard"),
    "YY.. NNN ..Y": ("safety", "combination"),
    "YY.. NNN ..N": ("safety", "redesign"),
    "YNY. Y.. ...": ("environment", "on_condition"),
    "YNY. NY. ...": ("environment", "restoration"),
    "YNY. NNY ...": ("environment", "discard"),
    "YNY. NNN ..Y": ("environment", "combination"),
    "YNY. NNN ..N": ("environment", "redesign"),
    "YNNY Y.. ...": ("operational", "on_condition"),
    "YNNY NY. ...": ("operational", "restoration"),
    "YNNY NNY ...": ("operational", "discard"),
    "YNNY NNN ...": ("operational", "run_to_failure"),
    "YNNN Y.. ...": ("non_operational", "on_condition"),
    "YNNN NY. ...": ("non_operational", "restoration"),
    "YNNN NNY ...": ("non_operational", "discard"),
    "YNNN NNN ...": ("non_operational", "run_to_failure"),
}


def answers_of(marks):
    return {
        name: mark == "Y" for name, mark in zip(QUESTIONS, marks.replace(" ", ""), strict=True) if mark != "."
    }


@pytest.mark.parametrize(("marks", "expected"), PATHS.items())
def test_each_path_asks_its_questions_in_order_and_ends_in_its_task(marks, expected):
    given = {}
    for question, value in answers_of(marks).items():
        assert (decide(given).task, decide(given).next) == (None, question)
        given[question] = value

    decision = decide(given)
    assert (decision.consequence, decision.task, decision.next) == (*expected, None)


def test_every_set_of_answers_follows_one_of_those_paths():
    followed = {
        tuple(decide(dict(zip(QUESTIONS, values, strict=True))).path.items())
        for values in itertools.product([True, False], repeat=len(QUESTIONS))
    }
    assert followed == {tuple(answers_of(marks).items()) for marks in PATHS}


def test_a_misspelt_question_is_refused():
    with pytest.raises(ValueError, match="saftey"):
        decide({"saftey": True})


def test_one_percent_of_ten_years_gives_a_fifth_of_a_year():
    assert failure_finding_interval(10, 0.01) == pytest.approx(0.2)


def findings(shape, count):
    random = np.random.default_rng(3)
    return [wear_out_finding(Lives(1000 * random.weibull(shape, count))) for _ in range(100)]


@pytest.mark.slow
def test_random_failures_seldom_pass_for_wear_out_and_wear_out_is_never_denied():
    assert findings(1, 5).count("supports") <= 12
    assert findings(1, 60).count("contradicts") >= 70
    assert findings(2.5, 5).count("contradicts") == 0
    assert findings(2.5, 20).count("supports") >= 95
    assert set(findings(5, 2)) == {"open"}


@pytest.mark.parametrize("failures", range(12))
def test_an_mtbf_is_judged_as_by_the_chi_square_bounds(failures):
    hours, claimed = 5000, 1000
    lower = 2 * hours / stats.chi2.ppf(0.95, 2 * failures + 2)
    upper = 2 * hours / stats.chi2.ppf(0.05, 2 * failures) if failures else np.inf
    expected = "contradicts" if upper < claimed else "supports" if lower > claimed else "open"

    assert mtbf_finding(failures=failures, unsure=0, hours=hours, claimed=claimed) == expected


def test_breakdowns_without_a_mode_are_no_proof_either_way():
    assert mtbf_finding(failures=0, unsure=20, hours=5000, claimed=1000) == "open"
    assert change_finding(before=10, hours_before=1, since=0, hours_since=1, unsure=9) == "open"


@pytest.mark.parametrize(("since", "expected"), [(1, "supports"), (6, "open"), (14, "contradicts")])
def test_failures_since_a_decision_against_those_before(since, expected):
    # By hand: P(at most 1 of 11 at 1/2) = 0.006; P(at least 14 of 24 at 1/3) = 0.010.
    assert change_finding(before=10, hours_before=900, since=since, hours_since=900) == expected


def test_with_many_lives_the_safe_age_is_just_below_the_true_laws():
    lives = Lives(stats.weibull_min.ppf((np.arange(2000) + 0.5) / 2000, 3, scale=1000))
    assert 0.93 < safe_life(lives, 0.99) / (1000 * (-np.log(0.99)) ** (1 / 3)) < 1
