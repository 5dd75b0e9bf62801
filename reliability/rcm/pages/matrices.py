"""A study's two matrices: severity against occurrence, and components against functional failures."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from plant.assets.models import Asset
from plant.assets.names import key_of, natural_order
from reliability.rcm.models import HIGH_SEVERITY, Entry, FunctionalFailure
from reliability.rcm.scales import LEVELS

# The least severity times occurrence for each band of risk.
HIGH_RISK = 40
MEDIUM_RISK = 16


@dataclass(frozen=True)
class RiskCell:
    band: str
    # The failure modes that have this severity and occurrence.
    names: list[str]


@dataclass(frozen=True)
class ComponentCell:
    failure: FunctionalFailure
    # How many of the component's failure modes cause this functional failure.
    modes: int
    ticked: bool


@dataclass(frozen=True)
class ComponentRow:
    name: str
    # The component's id, or None for a part that is not in the tree.
    asset_id: int | None
    critical: bool
    cells: list[ComponentCell]


class _Item(NamedTuple):
    """An asset, or a part of it that is not in the tree."""

    asset_id: int
    part_key: str = ""


def risk_matrix(entries: Iterable[Entry]) -> list[tuple[int, list[RiskCell]]]:
    """A row for each severity from 10 down to 1, with a cell for each occurrence from 1 to 10."""
    names = defaultdict(list)
    for entry in entries:
        names[entry.severity, entry.occurrence].append(str(entry))
    rows = []
    for severity in reversed(LEVELS):
        cells = []
        for occurrence in LEVELS:
            cells.append(RiskCell(risk_band(severity, occurrence), names[severity, occurrence]))
        rows.append((severity, cells))
    return rows


def risk_band(severity: int, occurrence: int) -> str:
    """The colour of a cell of the risk matrix. A high severity is a high risk, however rare the failure is.

    >>> risk_band(3, 5), risk_band(4, 4), risk_band(8, 5), risk_band(9, 1)
    ('low', 'medium', 'high', 'high')
    """
    risk = severity * occurrence
    if severity >= HIGH_SEVERITY or risk >= HIGH_RISK:
        return "high"
    return "medium" if risk >= MEDIUM_RISK else "low"


def component_matrix(
    components: Iterable[Asset],
    entries: Iterable[Entry],
    failures: Sequence[FunctionalFailure],
    critical_ids: list[int],
) -> list[ComponentRow]:
    """A row for each component, and for anything else that has an entry. The critical components come first."""
    names = {_Item(component.pk): component.name for component in components}
    mode_counts: Counter[tuple[_Item, int | None]] = Counter()
    for entry in entries:
        item = _Item(entry.asset_id, key_of(entry.part))
        names.setdefault(item, entry.item)
        mode_counts[item, entry.failure_id] += 1

    critical_ranks = {asset_id: rank for rank, asset_id in enumerate(critical_ids)}

    def order(item: _Item) -> tuple[int, object]:
        return critical_ranks.get(item.asset_id, len(critical_ranks)), natural_order(names[item])

    rows = []
    for item in sorted(names, key=order):
        asset_id = None if item.part_key else item.asset_id
        cells = []
        for failure in failures:
            is_ticked = asset_id in failure.component_ids
            cells.append(ComponentCell(failure, mode_counts[item, failure.pk], is_ticked))
        rows.append(ComponentRow(names[item], asset_id, asset_id in critical_ranks, cells))
    return rows
