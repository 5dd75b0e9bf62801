"""The machines by downtime: their table, each with its advice, and their Pareto charts."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from plant.assets.models import Asset
from reliability.analysis.models import Analysis
from reliability.analysis.pages import wording
from reliability.analysis.pages.charts.paretos import PARETO_BARS, Share
from reliability.analysis.totals.sums import Totals
from reliability.methods import Verdict

from .scope import Scope
from .totals import Overview


@dataclass(frozen=True)
class Row:
    machine: Asset
    totals: Totals
    # The machine's own analysis, or that of the component whose advice is the most pressing.
    advised: Analysis | None
    advice: str


def ranked_machines(scope: Scope, overview: Overview) -> list[int]:
    """Their ids, the most downtime first."""
    if scope.component:
        return [scope.component.pk]
    no_totals = Totals()
    order = {}
    for pk, key in scope.assets.machines().values_list("pk", "key"):
        totals = overview.by_machine.get(pk, no_totals)
        order[pk] = (-totals.downtime_hours, -totals.breakdowns, key, pk)
    return sorted(order, key=order.__getitem__)


def rows_of(machine_ids: Sequence[int], overview: Overview) -> list[Row]:
    machines = Asset.objects.select_related("site__root").in_bulk(machine_ids)
    stored = Analysis.objects.filter(asset__in=Asset.objects.of_machines(machine_ids))
    analyses = stored.select_related("asset__site").columns_only().in_bulk()
    components_by_machine = defaultdict(list)
    for analysis in analyses.values():
        components_by_machine[analysis.asset.machine_id].append(analysis)

    rows = []
    for pk in machine_ids:
        # It may have been deleted since it was ranked.
        if pk not in machines:
            continue
        advised = analyses.get(pk)
        if advised and advised.verdict == Verdict.SEE_COMPONENTS:
            advised = wording.most_pressing(components_by_machine[pk]) or advised
        advice = wording.short_advice(advised) if advised else ""
        rows.append(Row(machines[pk], overview.by_machine.get(pk, Totals()), advised, advice))
    return rows


def largest_shares(scope: Scope, overview: Overview) -> list[Share]:
    """The machines and groups that lead by count or by downtime, the most downtime first."""
    totals = overview.by_machine | overview.by_group
    leading_ids = _leading_ids(totals)
    assets = Asset.objects.select_related("site__root").in_bulk(leading_ids)
    name_counts = Counter(str(asset) for asset in assets.values())

    shares = []
    for pk in leading_ids:
        if pk not in assets:
            continue
        asset = assets[pk]
        label = f"{asset.site}: {asset}" if name_counts[str(asset)] > 1 else str(asset)
        # A group's bar is for the breakdowns that were logged on the group itself.
        url = scope.log_url(asset=pk, itself=None if asset.is_equipment else 1)
        shares.append(Share(label, url, totals[pk].breakdowns, totals[pk].downtime_hours))
    return shares


def _leading_ids(totals: dict[int, Totals]) -> list[int]:
    """Enough for the bars of both Pareto charts."""
    stopped = [pk for pk, own in totals.items() if own.breakdowns or own.downtime_hours]
    by_hours = sorted(stopped, key=lambda pk: (-totals[pk].downtime_hours, -totals[pk].breakdowns, pk))
    by_count = sorted(by_hours, key=lambda pk: -totals[pk].breakdowns)
    leading = by_hours[:PARETO_BARS]
    return leading + [pk for pk in by_count[:PARETO_BARS] if pk not in leading]
