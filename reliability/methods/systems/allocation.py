"""Shares a system's reliability target out among its blocks at the least effort (Mettas, 2000).

The effort of a block is exp((1 - feasibility) * (R - current) / (maximum - R)). That overflows a float at
ordinary targets, so the search works in logarithms.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from reliability.methods.arrays import Floats, floats

from .blocks import Block, Structure

MAX_ROUNDS = 200


class OutOfReachError(ValueError):
    """The system cannot reach its target. `most` is the highest reliability that it can reach."""

    def __init__(self, most: float) -> None:
        super().__init__(
            f"target is out of reach: with every block at its maximum, the system has {most:.6g}"
        )
        self.most = most


@dataclass(frozen=True, kw_only=True)
class Candidate:
    """A block that may be improved. `current` and `maximum` are reliabilities.

    Feasibility runs from 0 (hardest to improve) to 1 (easiest).

    >>> Candidate(current=0.9, feasibility=0.5).maximum
    1.0
    """

    current: float
    feasibility: float
    maximum: float = 1.0

    def __post_init__(self) -> None:
        if not (0 <= self.current <= self.maximum <= 1 and 0 <= self.feasibility <= 1):
            raise ValueError("blocks need 0 <= current <= maximum <= 1, and a feasibility from 0 to 1")


@dataclass(frozen=True, kw_only=True)
class Allocation:
    """The result of `allocate`. `allocated` is the reliability that each block must reach, by its name.

    >>> allocate(Block(name="pump"), {"pump": Candidate(current=0.9, feasibility=0.5)}, target=0.8)
    Allocation(allocated={'pump': 0.9}, current=0.9, reached=0.9, already_met=True)
    """

    allocated: dict[str, float]
    # The system's reliability today, and with the allocation.
    current: float
    reached: float
    already_met: bool


def allocate(block: Block, candidates: Mapping[str, Candidate], target: float) -> Allocation:
    """Finds the reliability that each block needs, so that the system reaches `target` with the least effort.

    `candidates` name the blocks to allocate over, each taken whole. Together they must make up the diagram.
    In series or in parallel there is one optimum. Where both are nested there may be several, and this finds the
    one nearest to an even effort. See Mettas, Reliability Allocation and Optimization for Complex Systems (2000).

    Two equal blocks in series each need the square root of the target:

    >>> line = Block(name="line", blocks=[Block(name="a"), Block(name="b")])
    >>> same = Candidate(current=0.8, feasibility=0.5)
    >>> round(allocate(line, {"a": same, "b": same}, target=0.81).allocated["a"], 6)
    0.9
    """
    if not 0 < target < 1:
        raise ValueError("target must be between 0 and 1")
    structure = Structure(block, list(candidates))
    names = [unit.name for unit in structure.units]
    unmatched = set(names) ^ set(candidates)
    if unmatched:
        raise ValueError(f"blocks and candidates must match, and {min(unmatched)} is only in one of them")

    problem = _Problem(structure, [candidates[name] for name in names], target)
    log_current = problem.log_system_reliability(problem.current)
    already_met = log_current >= math.log(target)
    allocated = problem.current if already_met else problem.solve()
    return Allocation(
        allocated=dict(zip(names, allocated.tolist(), strict=True)),
        current=math.exp(log_current),
        reached=math.exp(problem.log_system_reliability(allocated)),
        already_met=already_met,
    )


class _Problem:
    """The search for an allocation. Its arrays have one value for each unit of the structure.

    At the optimum, each unit's marginal effort equals one Lagrange multiplier times the unit's importance. For
    given importances that has a closed form, so the search finds the multiplier and the importances in turn.
    """

    def __init__(self, structure: Structure, candidates: list[Candidate], target: float) -> None:
        self._structure = structure
        self._log_target = math.log(target)
        self.current = floats([candidate.current for candidate in candidates])
        self._maximum = floats([candidate.maximum for candidate in candidates])
        self._room = self._maximum - self.current
        self._difficulty = np.maximum(1 - floats([candidate.feasibility for candidate in candidates]), 1e-9)

    def log_system_reliability(self, of_units: Floats) -> float:
        return float(self._log_reliabilities(of_units)[0])

    def solve(self) -> Floats:
        """The reliability of each unit at the optimum."""
        if self.log_system_reliability(self._maximum) <= self._log_target:
            raise self._out_of_reach()
        allocated = self.current
        log_importances = np.zeros(len(allocated))
        log_multiplier = 0.0
        for round_number in range(MAX_ROUNDS):
            previous = allocated
            log_multiplier = self._multiplier_for_target(log_importances, guess=log_multiplier)
            allocated = self._reliabilities_at(log_multiplier + log_importances)
            if round_number and np.abs(allocated - previous).max() < 1e-11:
                break
            latest = self._structure.of_units(
                self._structure.log_importances(self._log_reliabilities(allocated))
            )
            # Later rounds take half steps, in case the search swings between two answers.
            log_importances = latest if round_number < 20 else (log_importances + latest) / 2
        return allocated

    def _log_reliabilities(self, of_units: Floats) -> Floats:
        return self._structure.log_chances(np.log(np.maximum(of_units, 1e-300)))

    def _reliabilities_at(self, log_marginal_effort: Floats) -> Floats:
        """The reliability at which each unit has this marginal effort. None falls below its current one.

        With v = room / (maximum - R), the equation is difficulty * v + 2 ln v = t. Wright's omega solves it.
        """
        difficulty = self._difficulty
        t = log_marginal_effort + difficulty + np.log(np.maximum(self._room, 1e-300) / difficulty)
        v = 2 / difficulty * special.wrightomega(t / 2 + np.log(difficulty / 2))
        return floats(np.where(v > 1, self._maximum - self._room / np.maximum(v, 1), self.current))

    def _multiplier_for_target(self, log_importances: Floats, guess: float) -> float:
        """The logarithm of the multiplier at which the system just reaches its target."""

        def excess(log_multiplier: float) -> float:
            allocated = self._reliabilities_at(log_multiplier + log_importances)
            return self.log_system_reliability(allocated) - self._log_target

        step = 1.0
        while excess(guess - step) > 0 or excess(guess + step) < 0:
            step *= 8
            if step > 1e30:
                raise self._out_of_reach()
        return float(optimize.brentq(excess, guess - step, guess + step, xtol=1e-12, maxiter=500))

    def _out_of_reach(self) -> OutOfReachError:
        return OutOfReachError(math.exp(self.log_system_reliability(self._maximum)))
