"""What a column that no field took may be, and which column may be a field that has none."""

import re
from collections.abc import Mapping

from plant.transfer.cells.kinds import Says, what_it_says
from plant.transfer.columns.table import SHEET_COLUMN, Column, Table
from plant.transfer.formats.sheets import text_of
from plant.transfer.vocabulary import HEADER_WORDS, fold, month_named

from .fields import LOG_FIELDS
from .headers import has_header_of
from .kinds import MAX_KINDS
from .lengths import could_be_end
from .machine import follows_from, is_a_location, line_that_may_tell_apart
from .texts import says_nothing
from .timing import has_times_of_day

Columns = Mapping[str, Column]
# Where a header has the words of several fields, the first of these is the likeliest.
_HINTED_TEXTS = ("action", "cause", "failure_mode", "component", "description")


def field_it_may_be(table: Table, columns: Columns, column: Column) -> str | None:
    """Guess which field an unread column holds, to tell the user. `columns` are those that were chosen."""
    if (column.holds_dates or column.holds_times) and not column.holds_numbers:
        return _time_it_may_be(table, columns, column)
    return _place_it_may_be(table, columns, column) or _value_it_may_be(table, columns, column)


def _place_it_may_be(table: Table, columns: Columns, column: Column) -> str | None:
    if column is line_that_may_tell_apart(table, columns):
        return "asset_number"
    if is_a_location(column) and "asset" in columns and table.counts(columns["asset"])[""]:
        return "location"
    return None


def _value_it_may_be(table: Table, columns: Columns, column: Column) -> str | None:
    if column.holds_flags and not column.holds_numbers:
        return "stopped" if "downtime" in column.hints else None
    if column.holds_durations:
        return _amount_it_may_be(column)
    if says_nothing(column) and "people" not in column.hints:
        return "status"
    return _field_of_its_header(column) or _text_it_may_be(table, columns, column)


def _field_of_its_header(column: Column) -> str | None:
    for field in LOG_FIELDS:
        if field != "unit" and has_header_of(column, field):
            return field
    return None


def likeliest_machine(table: Table, columns: Columns) -> Column | None:
    """Guess the machine's column in a log whose headers Rawat does not know: the sheets' names, or repeated tags."""
    if table.columns and table.columns[0].label == SHEET_COLUMN:
        sheets = table.columns[0]
        return sheets if all(map(_could_name_a_machine, table.counts(sheets))) else None
    for column in table.columns:
        if column not in columns.values() and _could_be_tags(table, columns, column):
            return column
    return None


def _could_name_a_machine(sheet: str) -> bool:
    """A sheet may instead be named for a month, a year, a week or a trade."""
    words = re.findall(r"[^\W\d_]+", sheet)
    is_a_period = all(month_named(word) or fold(word) in HEADER_WORDS["periods"] for word in words)
    return not is_a_period and what_it_says(sheet) != Says.TRADE


def _could_be_tags(table: Table, columns: Columns, column: Column) -> bool:
    if not column.holds_words or column.hints - {"identifier", "asset"}:
        return False
    texts = [text_of(cell) for cell in column.sample]
    repeats = 1 < len(set(texts)) <= max(len(texts) / 2, 2)
    tags = [text for text in texts if _looks_like_a_tag(text)]
    # A fault's code has a number too.
    reason = columns.get("reason") or columns.get("failure_mode")
    is_a_code = reason is not None and follows_from(table, column, source=reason)
    return repeats and len(tags) >= len(table.sampled) / 2 and not is_a_code


def _looks_like_a_tag(text: str) -> bool:
    """A tag is short, and has both a digit and a letter."""
    return len(text) <= 40 and bool(re.search(r"\d", text) and re.search(r"[^\W\d]", text))


def _time_it_may_be(table: Table, columns: Columns, column: Column) -> str | None:
    if "plan" in column.hints:
        return None if "end" in column.hints else "planned_start"
    if has_header_of(column, "reported"):
        return "reported" if column.holds_dates else "reported_time"
    if "end" in column.hints or could_be_end(table, columns, column):
        return "end" if column.holds_dates else "end_time"
    return _start_or_duration(columns, column)


def _start_or_duration(columns: Columns, column: Column) -> str | None:
    if column.holds_dates:
        return "start" if "start" in column.hints or "start" not in columns else None
    return "hours" if has_times_of_day(columns) else "start_time"


def _amount_it_may_be(column: Column) -> str | None:
    if "cost" in column.hints or has_header_of(column, "cost"):
        return "cost"
    if "asset" in column.hints or has_header_of(column, "asset"):
        return None if "not_asset" in column.hints else "asset_number"
    if "identifier" in column.hints:
        return None
    is_a_time = column.unit or column.hints & {"hours", "downtime"} or not column.holds_numbers
    return "hours" if is_a_time else None


def _text_it_may_be(table: Table, columns: Columns, column: Column) -> str | None:
    if column.hints & {"people", "not_asset"}:
        return None
    for field in _HINTED_TEXTS:
        if field in column.hints:
            return field
    texts = [text_of(cell) for cell in column.sample]
    distinct = len(set(texts))
    if distinct == 1 or "identifier" in column.hints:
        return None
    if distinct <= 0.7 * len(texts):
        return _repeated_text_it_may_be(table, columns, column, set(texts))
    is_prose = sum(" " in text for text in texts) > len(texts) / 2
    return "description" if is_prose else None


def _repeated_text_it_may_be(table: Table, columns: Columns, column: Column, texts: set[str]) -> str | None:
    asset = columns.get("asset")
    if asset is None:
        return "asset" if _could_be_tags(table, columns, column) else None
    if follows_from(table, column, source=asset):
        return "asset_name" if follows_from(table, asset, source=column) else None
    if "kind" not in columns and len(texts) <= MAX_KINDS and all(map(_is_a_code, texts)):
        return "kind"
    return None if "component" in columns else "component"


def _is_a_code(text: str) -> bool:
    return len(text) <= 6 and text.upper() == text
