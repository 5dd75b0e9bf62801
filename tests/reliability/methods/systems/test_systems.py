import itertools

import numpy as np
import pytest
from scipy import optimize

from reliability.methods import (
    Block,
    Candidate,
    Exponential,
    Normal,
    Weibull,
    allocate,
    importance,
    plan,
    priorities,
    system_mttf,
    system_reliability,
)


def leaves(names, law=None):
    return [Block(name=name, law=law) for name in names]


def chance_by_enumeration(block, chances):
    def works(block, up):
        return (
            sum(works(each, up) for each in block.blocks) >= (block.needs or len(block.blocks))
            if block.blocks
            else up[block.name]
        )

    total = 0
    for states in itertools.product([False, True], repeat=len(chances)):
        if works(block, dict(zip(chances, states, strict=True))):
            total += np.prod(
                [chance if up else 1 - chance for chance, up in zip(chances.values(), states, strict=True)]
            )
    return total


def nested(laws):
    a, b, c, d, e, f = (Block(name=name, law=laws.get(name)) for name in "abcdef")
    return Block(
        name="top",
        blocks=[a, Block(name="pumps", needs=2, blocks=[b, c, Block(name="train", blocks=[d, e]), f])],
    )


def test_reliability_and_importance_agree_with_counting_every_state():
    laws = {name: Weibull(1 + index / 2, 500 + 90 * index) for index, name in enumerate("abcdef")}
    block, chances = nested(laws), {name: float(law.reliability(600)) for name, law in laws.items()}

    assert system_reliability(block, 600)["top"] == pytest.approx(chance_by_enumeration(block, chances))
    for name in chances:
        working, failed = (chance_by_enumeration(block, {**chances, name: state}) for state in (1, 0))
        assert importance(block, 600)[name] == pytest.approx(working - failed)


@pytest.mark.parametrize(("needs", "mttf"), [(3, 100 / 3), (2, 100 / 3 + 50), (1, 100 / 3 + 50 + 100)])
def test_the_mttf_of_like_exponentials(needs, mttf):
    assert system_mttf(
        Block(name="top", needs=needs, blocks=leaves("abc", Exponential(0.01)))
    ) == pytest.approx(mttf, rel=1e-5)


def test_a_standby_that_never_fails_leaves_no_mttf():
    assert (
        system_mttf(Block(name="top", needs=1, blocks=[*leaves("a", Exponential(1)), *leaves("b")])) is None
    )


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "block",
    [nested({}), *(Block(name="top", needs=needs, blocks=leaves("abcd")) for needs in (1, 3))],
    ids=range(3),
)
def test_with_standbys_no_general_optimiser_finds_less_effort(block, seed):
    random, names = np.random.default_rng(seed), [leaf.name for leaf in block.leaves()]
    current, feasibility = random.uniform(0.1, 0.5, len(names)), random.uniform(0.2, 0.9, len(names))

    def effort(chances):
        return np.logaddexp.reduce((1 - feasibility) * (chances - current) / (1 - chances))

    def surplus(chances):
        return chance_by_enumeration(block, dict(zip(names, chances, strict=True))) - 0.95

    candidates = {
        name: Candidate(current=now, feasibility=ease)
        for name, now, ease in zip(names, current, feasibility, strict=True)
    }
    ours = np.array(list(allocate(block, candidates, 0.95).allocated.values()))
    theirs = optimize.minimize(
        effort,
        np.full(len(names), 0.97),
        bounds=[(each, 0.9999) for each in current],
        constraints={"type": "ineq", "fun": surplus},
        tol=1e-10,
    )

    assert surplus(ours) == pytest.approx(0, abs=1e-9)
    assert surplus(theirs.x) > -1e-6
    assert effort(ours) <= theirs.fun + 1e-4


def test_a_long_series_does_not_underflow():
    names = list(map(str, range(1000)))

    found = allocate(
        Block(name="top", blocks=leaves(names)),
        dict.fromkeys(names, Candidate(current=0.1, feasibility=0.5)),
        0.9,
    )

    assert list(found.allocated.values()) == pytest.approx([0.9**0.001] * 1000, rel=1e-10)


class TestPlan:
    times = {"mission": 1000, "horizon": 3000}

    def test_by_hand_with_a_block_that_never_fails_and_one_that_pm_cannot_help(self):
        block = Block(name="top", blocks=[*leaves("a", Exponential(0.001)), *leaves("b")])

        found = plan(block, {"a": 0.5}, target=0.9, **self.times)

        assert found.intervals == {"a": pytest.approx(-1000 * np.log(0.9)), "b": None}
        assert (found.jobs["a"], found.leaves["a"].pm_buys_nothing) == (28, True)
        assert (found.mission_reliability, found.failures) == pytest.approx((np.exp(-1), 1))

    def test_a_target_that_is_met_asks_for_no_pm(self):
        found = plan(
            Block(name="top", blocks=leaves("a", Weibull(3, 9000))), {"a": 0.5}, target=0.9, **self.times
        )

        assert (found.already_met, found.intervals) == (True, {"a": None})

    def test_a_target_above_what_is_new_is_out_of_reach(self):
        with pytest.raises(ValueError, match="out of reach"):
            plan(
                Block(name="top", blocks=leaves("a", Normal(300, 300))), {"a": 0.5}, target=0.9, **self.times
            )


def test_the_answer_that_fits_worst_is_pointed_at():
    weights = np.array([8, 4, 2, 1, 1])
    matrix = weights[:, None] / weights
    assert (priorities(matrix).consistency_ratio, priorities(matrix).worst) == (pytest.approx(0), None)

    matrix[1, 3], matrix[3, 1] = 1 / 4, 4

    assert priorities(matrix).worst == (1, 3)
    with pytest.raises(ValueError, match="reciprocals"):
        priorities([[1, 3], [3, 1]])
