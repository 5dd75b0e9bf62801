"""Block diagrams: series, parallel and k-of-n, nested, whose members may differ and fail independently."""

import itertools
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import integrate

from reliability.methods.arrays import Floats, Ints, floats
from reliability.methods.distributions.base.law import Law
from reliability.methods.replacement.policies import Costs

MAX_DEPTH = 30
_TINY = 1e-300


@dataclass(frozen=True, kw_only=True)
class Block:
    """One part with a distribution (`law`), or a group of `blocks` that works while `needs` of them do.

    By default a group needs all its blocks, which is a series. A block with neither a distribution nor blocks
    never fails. Names are unique within a diagram.

    >>> pumps = Block(name="pumps", blocks=[Block(name="duty"), Block(name="standby")], needs=1)
    >>> [leaf.name for leaf in pumps.leaves()]
    ['duty', 'standby']
    """

    name: str
    law: Law | None = None
    blocks: Sequence["Block"] = ()
    needs: int | None = None
    costs: Costs | None = None

    def __post_init__(self) -> None:
        if self.law and self.blocks:
            raise ValueError(f"block {self.name} has both a distribution and blocks")
        if self.needs is not None and not 1 <= self.needs <= len(self.blocks):
            raise ValueError(f"block {self.name} needs {self.needs} of its {len(self.blocks)} blocks")

    def walk(self) -> Iterator["Block"]:
        """This block and every block within it, each before its members."""
        yield self
        for block in self.blocks:
            yield from block.walk()

    def leaves(self) -> list["Block"]:
        """The blocks within it that have no members."""
        return [block for block in self.walk() if not block.blocks]


class _Group(NamedTuple):
    """A block that has members. It and they are given by their rows in `Structure.blocks`."""

    row: int
    members: Ints
    needs: int


class Structure:
    """A diagram laid out for evaluating many times. Its `units` are its leaves, or the named blocks taken whole.

    Its arrays have one row for each of `blocks`, and the top block is the first. They hold logarithms, because the
    reliability of a long series is too small for a float.
    """

    def __init__(self, top: Block, units: Sequence[str] = ()) -> None:
        self._taken_whole = set(units)
        self.blocks: list[Block] = []
        # A group comes after the groups within it.
        self._groups: list[_Group] = []
        self._unit_rows: list[int] = []
        self._add(top, depth=1)
        self.units = [self.blocks[row] for row in self._unit_rows]
        if len({block.name for block in self.blocks}) < len(self.blocks):
            raise ValueError("block names must all differ")

    def _add(self, block: Block, depth: int) -> int:
        """Adds the block and its members, and returns its row."""
        if depth > MAX_DEPTH:
            raise ValueError(f"block {block.name} lies more than {MAX_DEPTH} levels deep")
        row = len(self.blocks)
        self.blocks.append(block)
        if block.name in self._taken_whole or not block.blocks:
            self._unit_rows.append(row)
        else:
            members = np.array([self._add(member, depth + 1) for member in block.blocks])
            self._groups.append(_Group(row, members, block.needs or len(members)))
        return row

    def log_chances(self, of_units: Floats) -> Floats:
        """The log of each block's chance of working, from the log of each unit's."""
        logs = np.empty((len(self.blocks), *of_units.shape[1:]))
        logs[self._unit_rows] = np.maximum(of_units, -1e250)
        for row, members, needs in self._groups:
            if needs == len(members):
                logs[row] = logs[members].sum(axis=0)
            else:
                logs[row] = np.log(np.clip(_chance_of_at_least(needs, np.exp(logs[members])), _TINY, 1))
        return logs

    def log_importances(self, logs: Floats) -> Floats:
        """The log of each block's Birnbaum importance, from one column of `log_chances`."""
        importances = np.zeros(len(self.blocks))
        for row, members, needs in reversed(self._groups):
            of_members = logs[members]
            if needs == len(members):
                # In series, a member decides when all those before it and all those after it work.
                before = _sums_before(of_members)
                after = _sums_before(of_members[::-1])[::-1]
                importances[members] = importances[row] + before + after
            else:
                deciding = _chance_of_deciding(needs, np.exp(of_members))
                importances[members] = importances[row] + np.log(np.maximum(deciding, _TINY))
        return importances

    def of_units(self, of_blocks: Floats) -> Floats:
        """Picks the units' rows."""
        return of_blocks[self._unit_rows]

    def by_name(self, logs: Floats) -> dict[str, Floats]:
        """Turns logarithms by row into plain values by the block's name."""
        names = [block.name for block in self.blocks]
        return dict(zip(names, np.exp(logs), strict=True))

    def log_reliability(self, time: ArrayLike) -> Floats:
        """The log of every block's reliability. The units must be the leaves."""
        times = floats(time)
        never_fails = np.zeros_like(times)
        of_units = [unit.law.log_reliability(times) if unit.law else never_fails for unit in self.units]
        return self.log_chances(floats(of_units))


def _sums_before(values: Floats) -> Floats:
    return np.append(0, np.cumsum(values[:-1]))


def _working_counts(chances: Floats, most: int) -> Iterator[Floats]:
    """The distribution of how many members work: first among none of them, then with one more member each time.

    Row k is the chance that exactly k work. The last row, `most`, is the chance that at least so many do.
    """
    counts = np.zeros((most + 1, *chances.shape[1:]))
    counts[0] = 1
    yield counts
    for chance in chances:
        one_more = counts[:-1] * chance
        counts = counts.copy()
        counts[:-1] -= one_more
        counts[1:] += one_more
        yield counts


def _chance_of_at_least(needs: int, chances: Floats) -> Floats:
    # The deque keeps only the last distribution, which is the one among all the members.
    [counts] = deque(_working_counts(chances, needs), maxlen=1)
    return floats(counts[needs])


def _chance_of_deciding(needs: int, chances: Floats) -> Floats:
    """For each member, the chance that exactly `needs` - 1 of the others work."""

    def among_those_before(ordered: Floats) -> Floats:
        return np.array(list(_working_counts(ordered, needs)))[:-1, :needs]

    before = among_those_before(chances)
    after = among_those_before(chances[::-1])[::-1]
    # If k of those before it work, then needs - 1 - k of those after it must.
    return floats((before * after[:, ::-1]).sum(axis=1))


def system_reliability(block: Block, time: ArrayLike) -> dict[str, Floats]:
    """The reliability of every block at `time`, by its name.

    Each of these pumps has a reliability of 0.5 at time 1, and one pump is enough:

    >>> from reliability.methods import Exponential
    >>> pumps = [Block(name=name, law=Exponential(rate=np.log(2))) for name in ("duty", "standby")]
    >>> round(float(system_reliability(Block(name="pumps", blocks=pumps, needs=1), 1)["pumps"]), 6)
    0.75
    """
    structure = Structure(block)
    return structure.by_name(structure.log_reliability(time))


def importance(block: Block, time: float) -> dict[str, float]:
    """Birnbaum's importance (1969) of every block, by its name: how fast the system's reliability rises with its own.

    In a series of two, the importance of one block is the reliability of the other:

    >>> from reliability.methods import Exponential
    >>> motor = Block(name="motor", law=Exponential(rate=-np.log(0.9)))
    >>> pump = Block(name="pump", law=Exponential(rate=-np.log(0.6)))
    >>> round(importance(Block(name="set", blocks=[motor, pump]), time=1)["pump"], 6)
    0.9
    """
    structure = Structure(block)
    found = structure.by_name(structure.log_importances(structure.log_reliability(time)))
    return {name: float(value) for name, value in found.items()}


def system_availability(block: Block, of_leaves: Mapping[str, float]) -> float:
    """The availability of the whole block, from that of its leaves. A leaf that is not named is always available."""
    structure = Structure(block)
    shares = floats([of_leaves.get(unit.name, 1.0) for unit in structure.units])
    return float(np.exp(structure.log_chances(np.log(np.maximum(shares, _TINY)))[0]))


def system_age_at(block: Block, reliability: float) -> float | None:
    """The age at which the block's reliability falls to this level.

    It is zero if the reliability starts below the level, and None if it never falls so far.
    """
    structure = Structure(block)
    log_level = np.log(reliability)
    # The logarithms of 1e-40 and 1e100. Each round narrows this range to one of its 64 parts.
    low, high = -92.0, 230.0
    for round_number in range(9):
        log_ages = np.linspace(low, high, 65)
        ages_above = int((structure.log_reliability(np.exp(log_ages))[0] > log_level).sum())
        if round_number == 0 and ages_above == 0:
            return 0.0
        if round_number == 0 and ages_above == len(log_ages):
            return None
        first_below = min(max(ages_above, 1), len(log_ages) - 1)
        low, high = log_ages[first_below - 1], log_ages[first_below]
    return float(np.exp((low + high) / 2))


def system_mttf(block: Block) -> float | None:
    """The mean time to the system's first failure (MTTF), with no repair of standbys. None if it never fails.

    Of two pumps with a mean life of 100, the first fails after 50 on average, and the other 100 later:

    >>> from reliability.methods import Exponential
    >>> pumps = [Block(name=name, law=Exponential(rate=0.01)) for name in ("duty", "standby")]
    >>> round(system_mttf(Block(name="pumps", blocks=pumps, needs=1)), 2)
    150.0
    """
    when_new = float(system_reliability(block, 0.0)[block.name])
    if when_new == 0:
        return 0.0
    # The MTTF is the integral of reliability. It is taken over the log of the age, in pieces between these ages.
    ages = [system_age_at(block, when_new * level) for level in (1 - 1e-6, 0.99, 0.5, 1e-3, 1e-14)]
    if None in ages:
        return None
    edges = np.log(np.maximum(np.array(ages, dtype=float), 1e-40))
    pieces = [np.linspace(low, high, 101) for low, high in itertools.pairwise(edges)]
    log_ages = np.unique(np.concatenate(pieces))
    reliability = np.exp(Structure(block).log_reliability(np.exp(log_ages))[0])
    before_first_piece = when_new * np.exp(log_ages[0])
    return float(before_first_piece + integrate.simpson(reliability * np.exp(log_ages), x=log_ages))
