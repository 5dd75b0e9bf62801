"""The functional block diagram. An output links to every other subsystem that has an input of the same name."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from plant.assets.names import key_of
from reliability.rcm.models import Subsystem


class Flow(NamedTuple):
    """An input or an output, and the names of the subsystems that it comes from or goes to."""

    name: str
    others: list[str]


@dataclass(frozen=True)
class FunctionalBlock:
    subsystem: Subsystem
    inputs: list[Flow]
    outputs: list[Flow]


def functional_blocks(subsystems: Sequence[Subsystem]) -> list[FunctionalBlock]:
    """Each subsystem, with its inputs and outputs linked to the other subsystems."""
    blocks = []
    for subsystem in subsystems:
        others = [other for other in subsystems if other != subsystem]
        inputs = [Flow(name, _sources_of(name, others)) for name in _lines(subsystem.inputs)]
        outputs = [Flow(name, _destinations_of(name, others)) for name in _lines(subsystem.outputs)]
        blocks.append(FunctionalBlock(subsystem, inputs, outputs))
    return blocks


def _sources_of(name: str, subsystems: list[Subsystem]) -> list[str]:
    return [subsystem.name for subsystem in subsystems if _is_listed(name, subsystem.outputs)]


def _destinations_of(name: str, subsystems: list[Subsystem]) -> list[str]:
    return [subsystem.name for subsystem in subsystems if _is_listed(name, subsystem.inputs)]


def _is_listed(name: str, text: str) -> bool:
    return key_of(name) in map(key_of, text.splitlines())


def _lines(text: str) -> list[str]:
    return [line for line in text.splitlines() if line.strip()]
