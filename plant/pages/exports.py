"""Exports any list as CSV or XLSX. Text stays text: a spreadsheet never takes it for a formula."""

import csv
import io
import itertools
import re
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import IO, Any

import xlsxwriter
from django.http import FileResponse, Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.utils import timezone
from django.utils.translation import gettext as _

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
# In a country with a decimal comma, a spreadsheet splits CSV at semicolons. It then ignores the quotes, and starts
# a new cell after each semicolon or line break inside a text. So a formula can also start at those places.
# A plus or minus there counts only if a function call follows, so that a list with dashes is left as it is.
_WITHIN = r"""(?<=[;\r\n]){}(?=['"\t]*(?:[=@]|[+-][^;\r\n]*?[(|]))"""
_FORMULA_WITHIN = re.compile(_WITHIN.format(""))
_GUARD_WITHIN = re.compile(_WITHIN.format("'"))
# The first two are Excel's limits.
XLSX_ROWS = 2**20
MAX_SHEET_NAME_LENGTH = 31
MAX_COLUMN_WIDTH = 50
ROWS_THAT_SET_WIDTHS = 100
MEDIA_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}

# What a cell can hold. A datetime has no time zone: it is the clock time at the site.
Value = str | float | Decimal | bool | date | None
Rows = Iterable[Sequence[Value]]


class _TooLongError(Exception):
    """The list has more rows than an XLSX sheet can hold."""


@dataclass(frozen=True)
class _Styles:
    """The XlsxWriter formats of one workbook."""

    header: Any
    moment: Any
    day: Any


def wants_export(request: HttpRequest) -> bool:
    """Whether the URL asks for a file, as with `?export=csv`, instead of the page."""
    return "export" in request.GET


def export(request: HttpRequest, name: str, header: Sequence[str], rows: Rows) -> HttpResponseBase:
    """A download of one list, in the format that the URL asks for. `name` goes into the name of the file."""
    return export_sheets(request, name, {name: itertools.chain([header], rows)})


def export_sheets(request: HttpRequest, name: str, sheets: dict[str, Rows]) -> HttpResponseBase:
    """A download of several lists. The first row of each is its header. A CSV file holds only the first list."""
    ending = request.GET.get("export", "")
    if ending not in MEDIA_TYPES:
        raise Http404
    file = tempfile.TemporaryFile()  # noqa: SIM115 (the response closes it)
    try:
        if ending == "csv":
            write_csv(file, next(iter(sheets.values())))
        else:
            write_xlsx(file, sheets)
    except _TooLongError:
        file.close()
        problem = _(
            "This list is too long for one XLSX sheet. Use the filters to shorten it, or export it as CSV."
        )
        return HttpResponse(problem, status=400, content_type="text/plain; charset=utf-8")
    file.seek(0)
    filename = f"rawat-{name}-{timezone.now():%Y-%m-%d}.{ending}"
    return FileResponse(file, as_attachment=True, filename=filename, content_type=MEDIA_TYPES[ending])


def write_csv(file: IO[bytes], rows: Rows) -> None:
    """Writes the rows in UTF-8, and leaves the file open."""
    # The byte-order mark tells Excel that this is UTF-8.
    text = io.TextIOWrapper(file, encoding="utf-8-sig", newline="")
    writer = csv.writer(text)
    for row in rows:
        writer.writerow([_as_text(value) for value in row])
    text.flush()
    text.detach()


def _guarded(text: str) -> str:
    """Puts an apostrophe before anything that a spreadsheet would run as a formula.

    A formula that already has apostrophes gets one more, so that `unguarded` can restore it exactly.
    """
    text = _FORMULA_WITHIN.sub("'", text)
    return f"'{text}" if _looks_like_a_formula(text) else text


def unguarded(text: str) -> str:
    """Removes the apostrophe that a CSV export puts before a formula, and so gives back the text as it was typed.

    >>> unguarded("'=1+1")
    '=1+1'
    >>> unguarded("operator's note")
    "operator's note"
    """
    if "'" not in text:
        return text
    text = _GUARD_WITHIN.sub("", text)
    if text.startswith("'") and _looks_like_a_formula(text):
        return text[1:]
    return text


def _looks_like_a_formula(text: str) -> bool:
    return text.lstrip("'").startswith(FORMULA_STARTS)


def _as_text(value: Value) -> str:
    if isinstance(value, str):
        return _guarded(value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, datetime):
        return value.isoformat(" ", "seconds" if value.second else "minutes")
    if isinstance(value, float):
        return f"{value:.12g}"
    return "" if value is None else str(value)


def write_xlsx(file: IO[bytes], sheets: dict[str, Rows]) -> None:
    """Writes a workbook with one sheet for each list. The first row of a list is its header."""
    with xlsxwriter.Workbook(file, {"constant_memory": True}) as workbook:
        header_look = {"bold": True, "bg_color": "#E7EBF0", "text_wrap": True, "valign": "top"}
        styles = _Styles(
            header=workbook.add_format(header_look),
            moment=workbook.add_format({"num_format": "yyyy-mm-dd hh:mm"}),
            day=workbook.add_format({"num_format": "yyyy-mm-dd"}),
        )
        for name, rows in sheets.items():
            sheet = workbook.add_worksheet(name[:MAX_SHEET_NAME_LENGTH])
            _write_sheet(sheet, iter(rows), styles)


def _write_sheet(sheet: Any, rows: Iterator[Sequence[Value]], styles: _Styles) -> None:
    first_rows = list(itertools.islice(rows, ROWS_THAT_SET_WIDTHS))
    _set_column_widths(sheet, first_rows)
    number = 0
    for number, row in enumerate(itertools.chain(first_rows, rows)):
        if number >= XLSX_ROWS:
            raise _TooLongError
        _write_row(sheet, number, row, styles)
    header = first_rows[0]
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, number, len(header) - 1)


def _set_column_widths(sheet: Any, rows: list[Sequence[Value]]) -> None:
    for column, values in enumerate(itertools.zip_longest(*rows)):
        longest = max(len(_as_text(value)) for value in values)
        sheet.set_column(column, column, min(longest + 3, MAX_COLUMN_WIDTH))


def _write_row(sheet: Any, number: int, row: Sequence[Value], styles: _Styles) -> None:
    text_style = styles.header if number == 0 else None
    for column, value in enumerate(row):
        if isinstance(value, date):
            style = styles.moment if isinstance(value, datetime) else styles.day
            sheet.write_datetime(number, column, value, style)
        elif isinstance(value, str | bool):
            _write_text(sheet, number, column, value, text_style)
        elif value is not None:
            sheet.write_number(number, column, float(value))


def _write_text(sheet: Any, row: int, column: int, value: str | bool, style: Any) -> None:
    text = _as_text(value) if isinstance(value, bool) else value
    if text.startswith("<r>") and text.endswith("</r>"):
        # Without the space, XlsxWriter would copy this into the sheet as markup.
        text += " "
    if text:
        sheet.write_string(row, column, text, style)
