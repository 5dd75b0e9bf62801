"""Any list as CSV or XLSX. Text stays text: a spreadsheet never takes it for a formula."""

import csv
import io
import itertools
import re
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import IO, Any

import xlsxwriter
from django.http import FileResponse, Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.utils import timezone
from django.utils.translation import gettext as _

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
# Where the decimal mark is a comma, a spreadsheet splits CSV at semicolons. It then misses the quotes, and starts
# a cell at each semicolon and line break within a text. A dash that calls nothing is left, as in a list.
_WITHIN = r"""(?<=[;\r\n]){}(?=['"\t]*(?:[=@]|[+-][^;\r\n]*?[(|]))"""
_FORMULA_WITHIN, _GUARD_WITHIN = re.compile(_WITHIN.format("")), re.compile(_WITHIN.format("'"))
XLSX_ROWS = 2**20
MEDIA_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}

# A datetime is naive: the clock time at the site.
Value = str | float | Decimal | bool | date | None
Rows = Iterable[Sequence[Value]]


class _TooLongError(Exception):
    pass


def wants_export(request: HttpRequest) -> bool:
    return "export" in request.GET


def export(request: HttpRequest, name: str, header: Sequence[str], rows: Rows) -> HttpResponseBase:
    return export_sheets(request, name, {name: itertools.chain([header], rows)})


def export_sheets(request: HttpRequest, name: str, sheets: dict[str, Rows]) -> HttpResponseBase:
    """Each sheet starts with its header. A CSV file gets the first sheet only."""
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
        problem = _("This list is too long for one XLSX sheet. Narrow it with the filters, or take CSV.")
        return HttpResponse(problem, status=400, content_type="text/plain; charset=utf-8")
    file.seek(0)
    filename = f"rawat-{name}-{timezone.now():%Y-%m-%d}.{ending}"
    return FileResponse(file, as_attachment=True, filename=filename, content_type=MEDIA_TYPES[ending])


def write_csv(file: IO[bytes], rows: Rows) -> None:
    # The byte-order mark tells Excel that this is UTF-8.
    text = io.TextIOWrapper(file, encoding="utf-8-sig", newline="")
    csv.writer(text).writerows([_as_text(value) for value in row] for row in rows)
    text.flush()
    text.detach()


def _guarded(text: str) -> str:
    """An apostrophe keeps a formula from running. Text that already has some gets one more."""
    text = _FORMULA_WITHIN.sub("'", text)
    return f"'{text}" if text.lstrip("'").startswith(FORMULA_STARTS) else text


def unguarded(text: str) -> str:
    """A cell of an exported CSV file, as it was typed."""
    if "'" not in text:
        return text
    text = _GUARD_WITHIN.sub("", text)
    return text[1:] if text.startswith("'") and text.lstrip("'").startswith(FORMULA_STARTS) else text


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
    with xlsxwriter.Workbook(file, {"constant_memory": True}) as workbook:
        styles = {
            "header": workbook.add_format(
                {"bold": True, "bg_color": "#E7EBF0", "text_wrap": True, "valign": "top"}
            ),
            "moment": workbook.add_format({"num_format": "yyyy-mm-dd hh:mm"}),
            "day": workbook.add_format({"num_format": "yyyy-mm-dd"}),
        }
        for name, rows in sheets.items():
            _write_sheet(workbook.add_worksheet(name[:31]), iter(rows), styles)


def _write_sheet(sheet: Any, rows: Iterator[Sequence[Value]], styles: dict[str, Any]) -> None:
    head = list(itertools.islice(rows, 100))
    for index, column in enumerate(itertools.zip_longest(*head)):
        sheet.set_column(index, index, min(max(len(_as_text(value)) for value in column) + 3, 50))
    number = 0
    for number, row in enumerate(itertools.chain(head, rows)):
        if number >= XLSX_ROWS:
            raise _TooLongError
        for index, value in enumerate(row):
            if isinstance(value, date):
                sheet.write_datetime(
                    number, index, value, styles["moment" if isinstance(value, datetime) else "day"]
                )
            elif isinstance(value, str | bool):
                _write_text(sheet, number, index, value, styles["header"] if number == 0 else None)
            elif value is not None:
                sheet.write_number(number, index, float(value))
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, number, len(head[0]) - 1)


def _write_text(sheet: Any, row: int, column: int, value: str | bool, style: Any) -> None:
    text = _as_text(value) if isinstance(value, bool) else value
    if text.startswith("<r>") and text.endswith("</r>"):
        text += " "  # XlsxWriter would copy this into the sheet as markup
    if text:
        sheet.write_string(row, column, text, style)
