"""A log that writes the date once, on the first of a day's rows."""

import itertools
from collections.abc import Callable
from datetime import timedelta

from django.utils.translation import gettext as _

from plant.transfer.cells.dates import stamp_of
from plant.transfer.choices import Findings
from plant.transfer.columns.mapping import Mapped
from plant.transfer.columns.table import is_total_row
from plant.transfer.formats.sheets import Cell
from plant.transfer.meaning.rows import row_list

# With fewer dateless rows than this, someone has forgotten a date, and it could be any.
MIN_SHARE = 0.1


def carry_dates_down(
    mapped: Mapped,
    findings: Findings,
    date_of: Callable[[list[Cell]], Cell],
    time_of: Callable[[list[Cell]], timedelta | None],
) -> None:
    """Writes the date into the rows that can only be of the day above. The others stay without one."""
    if "start_time" not in mapped.columns or "reported" in mapped.columns:
        return
    rows = list(mapped.table.records())
    dates = [date_of(cells) for _number, cells in rows]
    if dates.count("") < MIN_SHARE * len(rows) or any(
        one == other != "" for one, other in itertools.pairwise(dates)
    ):
        return
    fields = ("start",) if "start" in mapped.columns else ("year", "month", "day")
    carried: dict[int, list[Cell]] = {}
    for (number_above, above), (number, cells) in itertools.pairwise(rows):
        above = carried.get(number_above, above)
        if date_of(cells) != "" or number != number_above + 1 or not (day := stamp_of(date_of(above))):
            continue
        before, time, end = time_of(above), time_of(cells), stamp_of(mapped.cell(cells, "end"))
        if before is None or time is None or time < before or (end and end.days != day.days):
            continue
        if is_a_stop(mapped, cells):
            # A copy, because the sheet may be read once more with other answers.
            carried[number] = dated = cells + [""] * (len(above) - len(cells))
            for field in fields:
                dated[mapped.columns[field].index] = mapped.cell(above, field)
    if carried:
        mapped.table.rows = [(number, carried.get(number, cells)) for number, cells in mapped.table.rows]
        remark = _("These have a time but no date, and take the date of the row above: %(rows)s.")
        findings.remark(remark % {"rows": row_list(list(carried))})


def is_a_stop(mapped: Mapped, cells: list[Cell]) -> bool:
    """And not a day's total, whose hours may stand under the times."""
    if "asset" not in mapped.columns:
        return not is_total_row(cells)
    asset = mapped.name(cells, "asset")
    return bool(asset) and not is_total_row([asset])
