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

# If a smaller share of the rows has no date, someone has just forgotten some, and they could be of any day.
MIN_SHARE_WITHOUT_DATE = 0.1
# These read a row's cell of the start date, and its time of day.
DateOf = Callable[[list[Cell]], Cell]
TimeOf = Callable[[list[Cell]], timedelta | None]


def carry_dates_down(mapped: Mapped, findings: Findings, date_of: DateOf, time_of: TimeOf) -> None:
    """Write the date into each row that can only be of the day above it. Other rows stay without a date."""
    if "start_time" not in mapped.columns or "reported" in mapped.columns:
        return
    rows = list(mapped.table.records())
    if not _writes_each_date_once([date_of(cells) for _number, cells in rows]):
        return
    carried: dict[int, list[Cell]] = {}
    for (number_above, above), (number, cells) in itertools.pairwise(rows):
        above = carried.get(number_above, above)
        if number == number_above + 1 and _is_of_the_day_above(mapped, cells, above, date_of, time_of):
            carried[number] = _with_date_of(mapped, cells, above)
    if carried:
        mapped.table.rows = [(number, carried.get(number, cells)) for number, cells in mapped.table.rows]
        remark = _("These rows have a time but no date, and take the date of the row above: %(rows)s.")
        findings.remark(remark % {"rows": row_list(list(carried))})


def _writes_each_date_once(dates: list[Cell]) -> bool:
    if dates.count("") < MIN_SHARE_WITHOUT_DATE * len(dates):
        return False
    return not any(date != "" and date == following for date, following in itertools.pairwise(dates))


def _is_of_the_day_above(
    mapped: Mapped, cells: list[Cell], above: list[Cell], date_of: DateOf, time_of: TimeOf
) -> bool:
    if date_of(cells) != "":
        return False
    day = stamp_of(date_of(above))
    if day is None:
        return False
    time_above, time = time_of(above), time_of(cells)
    if time_above is None or time is None or time < time_above:
        return False  # an earlier time may be on the next day
    end = stamp_of(mapped.cell(cells, "end"))
    if end and end.days != day.days:
        return False
    return is_a_stop(mapped, cells)


def _with_date_of(mapped: Mapped, cells: list[Cell], above: list[Cell]) -> list[Cell]:
    """This makes a copy, because the sheet may be read once more with other answers."""
    dated = cells + [""] * (len(above) - len(cells))
    fields = ("start",) if "start" in mapped.columns else ("year", "month", "day")
    for field in fields:
        dated[mapped.columns[field].index] = mapped.cell(above, field)
    return dated


def is_a_stop(mapped: Mapped, cells: list[Cell]) -> bool:
    """Tell a stop from a day's total, whose hours may stand in the column of times."""
    if "asset" not in mapped.columns:
        return not is_total_row(cells)
    asset = mapped.name(cells, "asset")
    return bool(asset) and not is_total_row([asset])
