"""Block diagrams: series, parallel and k-of-n, nested, with unlike members that fail independently."""

import itertools
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import integrate

from reliability.methods.arrays import Floats, floats
from reliability.methods.distributions.base.law import Law
from reliability.methods.replacement.policies import Costs

MAX_DEPTH = 30
_TINY = 1e-300


@dataclass(frozen=True, kw_only=True)
class Block:
    """One thing with a law, or several `blocks` of which it `needs` so many (all by default).

    With neither a law nor blocks, it never fails. Names are unique within a diagram.
    """

    name: str
    law: Law | None = None
    blocks: Sequence["Block"] = ()
    needs: int | None = None
    costs: Costs | None = None

    def __post_init__(self) -> None:
        if self.law and self.blocks:
            raise ValueError(f"block {self.name} has both a law and blocks")
        if self.needs is not None and not 1 <= self.needs <= len(self.blocks):
            raise ValueError(f"block {self.name} needs {self.needs} of its {len(self.blocks)} blocks")

    def walk(self) -> Iterator["Block"]:
        """Itself and all within it, each before its members."""
        yield self
        for block in self.blocks:
            yield from block.walk()

    def leaves(self) -> list["Block"]:
        return [block for block in self.walk() if not block.blocks]


class Structure:
    """A diagram laid out for evaluating many times. Its `units` are its leaves, or the named blocks taken whole.

    It works in logarithms, because a long series underflows.
    """

    def __init__(self, top: Block, units: Sequence[str] = ()) -> None:
        whole = set(units)
        self.blocks: list[Block] = []
        # For each block that has members, deepest first: its place, theirs, and how many it needs.
        self._groups: list[tuple[int, np.ndarray, int]] = []
        self._units: list[int] = []

        def add(block: Block, depth: int) -> int:
            if depth > MAX_DEPTH:
                raise ValueError(f"block {block.name} lies more than {MAX_DEPTH} levels deep")
            place = len(self.blocks)
            self.blocks.append(block)
            if block.name in whole or not block.blocks:
                self._units.append(place)
            else:
                members = np.array([add(each, depth + 1) for each in block.blocks])
                self._groups.append((place, members, block.needs or len(members)))
            return place

        add(top, 1)
        self.units = [self.blocks[place] for place in self._units]
        if len({block.name for block in self.blocks}) < len(self.blocks):
            raise ValueError("block names must all differ")

    def log_chances(self, of_units: Floats) -> Floats:
        """The log of each block's chance of working, from the units' (a row each). The top is the first row."""
        logs = np.empty((len(self.blocks), *of_units.shape[1:]))
        logs[self._units] = np.maximum(of_units, -1e250)
        for place, members, needs in self._groups:
            if needs == len(members):
                logs[place] = logs[members].sum(axis=0)
            else:
                logs[place] = np.log(np.clip(_at_least(needs, np.exp(logs[members])), _TINY, 1))
        return logs

    def log_importances(self, logs: Floats) -> Floats:
        """Birnbaum's: by how much the top's chance rises with each block's. Takes one column of `log_chances`."""
        found = np.zeros(len(self.blocks))
        for place, members, needs in reversed(self._groups):
            own = logs[members]
            if needs == len(members):
                before, after = (np.append(0, np.cumsum(each[:-1])) for each in (own, own[::-1]))
                found[members] = found[place] + before + after[::-1]
            else:
                found[members] = found[place] + np.log(np.maximum(_deciding(needs, np.exp(own)), _TINY))
        return found

    def of_units(self, of_blocks: Floats) -> Floats:
        return of_blocks[self._units]

    def by_name(self, logs: Floats) -> dict[str, Floats]:
        return dict(zip((block.name for block in self.blocks), np.exp(logs), strict=True))

    def log_reliability(self, time: ArrayLike) -> Floats:
        """Of every block, when the units are the leaves."""
        times = floats(time)
        return self.log_chances(
            floats(
                [unit.law.log_reliability(times) if unit.law else np.zeros_like(times) for unit in self.units]
            )
        )


def _counts(chances: Floats, most: int) -> Iterator[Floats]:
    """After none, one, two... of the members: the chance that exactly 0 to `most` - 1 work, and that more do."""
    counts = np.zeros((most + 1, *chances.shape[1:]))
    counts[0] = 1
    yield counts
    for chance in chances:
        moved = counts[:-1] * chance
        counts = counts.copy()
        counts[:-1] -= moved
        counts[1:] += moved
        yield counts


def _at_least(needs: int, chances: Floats) -> Floats:
    return floats(deque(_counts(chances, needs), maxlen=1)[0][needs])


def _deciding(needs: int, chances: Floats) -> Floats:
    """For each member, the chance that just one too few of the others work."""
    before, after = (np.array(list(_counts(each, needs)))[:-1, :needs] for each in (chances, chances[::-1]))
    return floats((before * after[::-1, ::-1]).sum(axis=1))


def system_reliability(block: Block, time: ArrayLike) -> dict[str, Floats]:
    """The reliability of every block, by name."""
    structure = Structure(block)
    return structure.by_name(structure.log_reliability(time))


def importance(block: Block, time: float) -> dict[str, float]:
    """Birnbaum's importance of every block, by name."""
    structure = Structure(block)
    found = structure.by_name(structure.log_importances(structure.log_reliability(time)))
    return {name: float(value) for name, value in found.items()}


def system_availability(block: Block, of_leaves: Mapping[str, float]) -> float:
    """A leaf that is not named is always available."""
    structure = Structure(block)
    shares = floats([of_leaves.get(unit.name, 1.0) for unit in structure.units])
    return float(np.exp(structure.log_chances(np.log(np.maximum(shares, _TINY)))[0]))


def system_age_at(block: Block, reliability: float) -> float | None:
    """The age at which it has fallen to that reliability: zero if it starts below it, None if it never does."""
    structure, level = Structure(block), np.log(reliability)
    low, high = -92.0, 230.0  # logs of 1e-40 and 1e100
    for round_number in range(9):
        logs = np.linspace(low, high, 65)
        above = int((structure.log_reliability(np.exp(logs))[0] > level).sum())
        if round_number == 0 and above in (0, len(logs)):
            return None if above else 0.0
        above = min(max(above, 1), len(logs) - 1)
        low, high = logs[above - 1], logs[above]
    return float(np.exp((low + high) / 2))


def system_mttf(block: Block) -> float | None:
    """The mean time to its first failure, with no repair of standbys. None if it never fails."""
    start = float(system_reliability(block, 0.0)[block.name])
    if start == 0:
        return 0.0
    ages = [system_age_at(block, start * level) for level in (1 - 1e-6, 0.99, 0.5, 1e-3, 1e-14)]
    if None in ages:
        return None
    edges = np.log(np.maximum(np.array(ages, dtype=float), 1e-40))
    logs = np.unique(np.concatenate([np.linspace(low, high, 101) for low, high in itertools.pairwise(edges)]))
    survives = np.exp(Structure(block).log_reliability(np.exp(logs))[0])
    return float(start * np.exp(logs[0]) + integrate.simpson(survives * np.exp(logs), x=logs))
