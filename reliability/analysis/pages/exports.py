"""Lists of analyses, as rows of a spreadsheet."""

from plant.assets.models import Asset
from plant.pages.exports import Value
from reliability.analysis.models import Analysis
from reliability.analysis.totals.sums import Totals

COLUMNS = (
    "site",
    "tag",
    "name",
    "breakdowns",
    "downtime_hours",
    "operating_hours",
    "mtbf",
    "mttr",
    "availability",
    "advice_for",
    "verdict",
    "interval",
    "saving",
    "due",
    "notes",
)


def row_of(asset: Asset, totals: Totals, advised: Analysis | None) -> list[Value]:
    """`advised` is the asset's own analysis, or that of its most pressing component."""
    row: list[Value] = [
        asset.site.asset.tag,
        asset.tag,
        asset.name,
        totals.breakdowns,
        totals.downtime_hours,
        totals.operating_hours,
        totals.mtbf,
        totals.mttr,
        totals.availability,
    ]
    if advised:
        note_codes = ", ".join(note.code for note in advised.notes)
        row += [
            advised.asset.tag,
            advised.verdict,
            advised.interval,
            advised.saving,
            advised.due_day,
            note_codes,
        ]
    return row
