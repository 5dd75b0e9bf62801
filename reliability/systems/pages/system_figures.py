"""The figures that the page of a system shows."""

from dataclasses import dataclass

from django.utils import timezone

from reliability.analysis.pages.charts.figures import Figure
from reliability.analysis.totals.groups import availability_as_a_whole
from reliability.methods import importance, system_mttf, system_reliability
from reliability.methods.arrays import Floats
from reliability.systems.diagram import Node

from .charts import reliability_chart

# A larger diagram is drawn only down to the depth at which it has this many blocks.
MAX_DRAWN = 150


@dataclass(frozen=True)
class DrawnBlock:
    """A node as the diagram draws it."""

    node: Node
    reliability: float
    # Empty if the node has no members, or if they lie too deep to be drawn.
    members: list["DrawnBlock"]

    @property
    def band(self) -> str:
        """The name of its colour."""
        if not self.node.law and not self.node.members:
            return "none"
        if self.reliability >= 0.95:
            return "high"
        if self.reliability >= 0.8:
            return "fair"
        return "low" if self.reliability >= 0.5 else "poor"

    @property
    def needs_choices(self) -> range:
        """How many members it could need, if it does not need them all."""
        return range(1, len(self.node.members))


@dataclass(frozen=True)
class BlockRow:
    node: Node
    # How far it lies below the top of the diagram.
    depth: int
    # One for each of the table's times.
    reliabilities: list[float]
    # Birnbaum's importance: how much the system's reliability rises for each point that this block's rises.
    importance: float


@dataclass(frozen=True)
class WeakestBlock:
    """The block whose failures cost the system the most reliability."""

    node: Node
    # The system's reliability if this block never failed.
    reliability_without: float


@dataclass(frozen=True, kw_only=True)
class SystemFigures:
    # The times of the table's columns. All other figures are for the time `at`.
    times: list[float]
    at: float
    reliability: float
    drawing: DrawnBlock
    rows: list[BlockRow]
    mttf: float | None
    availability: float | None
    weakest: WeakestBlock | None
    never_fail: list[Node]
    # Those that have too few failures for a distribution, and are taken to fail at random.
    at_logged_rate: list[Node]
    # How many blocks have a distribution that was fitted to misleading dates.
    misleading: int
    chart: Figure | None


def system_figures(diagram: Node, times: list[float], at: float | None) -> SystemFigures:
    """Works out the figures. By default, `at` is that one of the `times` at which the reliability is nearest 50%."""
    block = diagram.block()
    table = system_reliability(block, times)
    at = at or _time_nearest_half(times, table[diagram.key])
    reliabilities = {key: float(value) for key, value in system_reliability(block, at).items()}
    importances = importance(block, at)
    drawn_depth = _drawn_depth(diagram)
    leaves = diagram.leaves()
    return SystemFigures(
        times=times,
        at=at,
        reliability=reliabilities[diagram.key],
        drawing=_draw(diagram, reliabilities, levels=drawn_depth),
        rows=_table_rows(diagram, table, importances, drawn_depth),
        mttf=system_mttf(block),
        availability=_availability(diagram),
        weakest=_weakest_block(diagram, reliabilities, importances),
        never_fail=[node for node in leaves if not node.law],
        at_logged_rate=[node for node in leaves if node.source == "rate" and not node.is_unassigned],
        misleading=sum(node.dates_mislead for node in leaves),
        chart=reliability_chart(diagram, block),
    )


def _time_nearest_half(times: list[float], reliabilities: Floats) -> float:
    distances = abs(reliabilities - 0.5)
    return times[int(distances.argmin())]


def _table_rows(
    diagram: Node, table: dict[str, Floats], importances: dict[str, float], max_depth: int
) -> list[BlockRow]:
    rows = []
    for node in diagram.walk():
        depth = _depth_of(node, diagram)
        if depth <= max_depth:
            rows.append(BlockRow(node, depth, table[node.key].tolist(), importances[node.key]))
    return rows


def _depth_of(node: Node, top: Node) -> int:
    depth = len(node.asset.path) - len(top.asset.path)
    # The breakdowns that name no component are drawn beside the components.
    return depth + 1 if node.is_unassigned else depth


def _drawn_depth(diagram: Node) -> int:
    depths = sorted(_depth_of(node, diagram) for node in diagram.walk())
    if len(depths) <= MAX_DRAWN:
        return depths[-1]
    first_depth_too_full = depths[MAX_DRAWN]
    return max(first_depth_too_full - 1, 1)


def _draw(node: Node, reliabilities: dict[str, float], *, levels: int) -> DrawnBlock:
    members = []
    if levels > 0:
        members = [_draw(member, reliabilities, levels=levels - 1) for member in node.members]
    return DrawnBlock(node, reliabilities[node.key], members)


def _weakest_block(
    diagram: Node, reliabilities: dict[str, float], importances: dict[str, float]
) -> WeakestBlock | None:
    def gain_if_perfect(node: Node) -> float:
        return importances[node.key] * (1 - reliabilities[node.key])

    can_fail = [node for node in diagram.leaves() if node.law]
    if not can_fail:
        return None
    weakest = max(can_fail, key=gain_if_perfect)
    return WeakestBlock(weakest, reliabilities[diagram.key] + gain_if_perfect(weakest))


def _availability(diagram: Node) -> float | None:
    """As the log shows it. None if there are breakdowns, but none of them has a known length."""
    if diagram.analysis:
        return diagram.analysis.totals.known_availability
    totals = []
    for node in diagram.leaves():
        if node.analysis and node.analysis.breakdowns:
            totals.append(node.analysis.totals)
    if totals and all(each.lengths_unknown for each in totals):
        return None
    return availability_as_a_whole(diagram.asset, timezone.now())
