"""Shares a system's reliability target out among its blocks at the least effort (Mettas, 2000).

The effort of a block is exp((1 - feasibility) * (R - current) / (maximum - R)). That overflows a float at
ordinary targets, so all is done in logarithms.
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
    def __init__(self, most: float) -> None:
        super().__init__(
            f"target is out of reach: with every block at its maximum, the system has {most:.6g}"
        )
        self.most = most


@dataclass(frozen=True, kw_only=True)
class Candidate:
    """A block that may be improved. Feasibility runs from 0 (hardest) to 1 (easiest)."""

    current: float
    feasibility: float
    maximum: float = 1.0

    def __post_init__(self) -> None:
        if not (0 <= self.current <= self.maximum <= 1 and 0 <= self.feasibility <= 1):
            raise ValueError("blocks need 0 <= current <= maximum <= 1, and a feasibility from 0 to 1")


@dataclass(frozen=True, kw_only=True)
class Allocation:
    allocated: dict[str, float]
    # The system's reliability today, and with the allocation.
    current: float
    reached: float
    already_met: bool


def allocate(block: Block, candidates: Mapping[str, Candidate], target: float) -> Allocation:
    """`candidates` name the blocks to allocate over, each taken whole. Together they must make up the diagram.

    At the optimum, each block's marginal effort is one multiplier times its importance. Given the importances
    that has a closed form, so the two are found in turn. In series or in parallel the result is the one optimum.
    Where both are nested there may be several, and this finds the one nearest to an even effort.
    """
    if not 0 < target < 1:
        raise ValueError("target must be between 0 and 1")
    structure = Structure(block, list(candidates))
    names = [unit.name for unit in structure.units]
    if missing := set(names) ^ set(candidates):
        raise ValueError(f"blocks and candidates must match, and {min(missing)} is only in one of them")
    current, feasibility, maximum = floats([list(vars(candidates[name]).values()) for name in names]).T
    steepness, room = np.maximum(1 - feasibility, 1e-9), maximum - current

    def logs_at(chances: Floats) -> Floats:
        return structure.log_chances(np.log(np.maximum(chances, 1e-300)))

    today, goal = float(logs_at(current)[0]), math.log(target)
    if today >= goal:
        allocated = current
    elif (most := float(logs_at(maximum)[0])) <= goal:
        raise OutOfReachError(math.exp(most))
    else:

        def at_price(log_price: Floats) -> Floats:
            """Where the marginal effort reaches the price: a v + 2 ln v = t, with v = room / (maximum - R)."""
            t = log_price + steepness + np.log(np.maximum(room, 1e-300) / steepness)
            v = 2 / steepness * special.wrightomega(t / 2 + np.log(steepness / 2))
            return floats(np.where(v > 1, maximum - room / np.maximum(v, 1), current))

        def meeting_target(weights: Floats, guess: float) -> float:
            def shortfall(multiplier: float) -> float:
                return float(logs_at(at_price(multiplier + weights))[0]) - goal

            step = 1.0
            while shortfall(guess - step) > 0 or shortfall(guess + step) < 0:
                step *= 8
                if step > 1e30:
                    raise OutOfReachError(math.exp(most))
            return float(optimize.brentq(shortfall, guess - step, guess + step, xtol=1e-12, maxiter=500))

        allocated, weights, multiplier = current, np.zeros(len(names)), 0.0
        for round_number in range(MAX_ROUNDS):
            multiplier = meeting_target(weights, multiplier)
            allocated, before = at_price(multiplier + weights), allocated
            if round_number and np.abs(allocated - before).max() < 1e-11:
                break
            fresh = structure.of_units(structure.log_importances(logs_at(allocated)))
            # Damped after a while, in case it swings between two answers.
            weights = fresh if round_number < 20 else (weights + fresh) / 2
    return Allocation(
        allocated=dict(zip(names, allocated.tolist(), strict=True)),
        current=math.exp(today),
        reached=math.exp(logs_at(allocated)[0]),
        already_met=today >= goal,
    )
