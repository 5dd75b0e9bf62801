"""The machines by downtime: their table, each with the advice that speaks for it, and their Pareto charts."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from plant.assets.models import Asset
from reliability.analysis.models import Analysis
from reliability.analysis.pages import wording
from reliability.analysis.pages.charts.paretos import PARETO_BARS, Share
from reliability.analysis.totals.sums import Totals

from .scope import Scope
from .totals import Overview


@dataclass(frozen=True)
class Row:
    machine: Asset
    totals: Totals
    # The machine's own analysis, or that of the component whose advice is the most pressing.
    speaker: Analysis | None
    advice: str


def ranked_machines(scope: Scope, overview: Overview) -> list[int]:
    if scope.top and scope.top.machine_id:
        return [scope.top.pk]
    ranks, nothing = [], Totals()
    for pk, key in scope.assets.machines().values_list("pk", "key"):
        totals = overview.by_machine.get(pk, nothing)
        ranks.append((-totals.downtime_hours, -totals.breakdowns, key, pk))
    return [rank[-1] for rank in sorted(ranks)]


def rows_of(machine_ids: Sequence[int], overview: Overview) -> list[Row]:
    machines = Asset.objects.select_related("site__root").in_bulk(machine_ids)
    stored = Analysis.objects.filter(asset__in=Asset.objects.of_machines(machine_ids))
    analyses = (
        stored.select_related("asset__site").defer("detail", "life_hours", "evidence", "prior").in_bulk()
    )
    of_parts = defaultdict(list)
    for analysis in analyses.values():
        of_parts[analysis.asset.machine_id].append(analysis)
    rows = []
    for pk in filter(machines.__contains__, machine_ids):
        speaker = analyses.get(pk)
        if speaker and speaker.verdict == "see_components":
            speaker = wording.most_pressing(of_parts[pk]) or speaker
        advice = wording.short_advice(speaker) if speaker else ""
        rows.append(Row(machines[pk], overview.by_machine.get(pk, Totals()), speaker, advice))
    return rows


def largest_shares(scope: Scope, overview: Overview) -> list[Share]:
    """The machines and groups that lead by count or by downtime, the most downtime first."""
    every = {
        pk: each
        for pk, each in (overview.by_machine | overview.by_group).items()
        if each.breakdowns or each.downtime_hours
    }
    by_hours = sorted(every, key=lambda pk: (-every[pk].downtime_hours, -every[pk].breakdowns, pk))
    by_count = sorted(by_hours, key=lambda pk: -every[pk].breakdowns)
    leading = dict.fromkeys([*by_hours[:PARETO_BARS], *by_count[:PARETO_BARS]])
    assets = Asset.objects.select_related("site__root").in_bulk(leading)
    repeated = Counter(map(str, assets.values()))
    return [
        Share(
            f"{asset.site}: {asset}" if repeated[str(asset)] > 1 else str(asset),
            scope.log_url(asset=asset.pk, itself=None if asset.is_equipment else 1),
            every[asset.pk].breakdowns,
            every[asset.pk].downtime_hours,
        )
        for asset in filter(None, map(assets.get, leading))
    ]
