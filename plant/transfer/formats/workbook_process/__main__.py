"""Reads a workbook from standard input, and writes its sheets to standard output as a pickle."""

import contextlib
import io
import pickle
import sys
import zipfile
from typing import Any

from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from plant.transfer.formats.texts import SharedTexts, number_cell, without_controls

from . import ods, xls, xlsb, xlsx
from .omissions import Merge, Omissions
from .results import ParsedSheet, Refusal

MAX_MEMORY = 3 * 2**30
MAX_MERGED_ROWS = 5000

# The cells of each row that holds something, by the row's number as a spreadsheet shows it.
Rows = dict[int, list[Any]]


class TooManyRowsError(Exception):
    pass


def sheets_in(content: bytes, max_rows: int) -> list[ParsedSheet]:
    """The worksheets, with the cells that the parser leaves out put back."""
    workbook, omissions = _opened(content)
    sheets = []
    for about in workbook.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = workbook.get_sheet_by_name(about.name)
        omitted = omissions.get(about.name, Omissions())
        rows = _rows_of(sheet, max_rows)
        for (row, column), value in omitted.cells.items():
            _put(rows.setdefault(row + 1, []), column, value)
        merged_down = _fill_merged(rows, _merges_of(sheet) or omitted.merges)
        is_hidden = about.visible != SheetVisibleEnum.Visible
        sheets.append(ParsedSheet(without_controls(about.name), is_hidden, sorted(rows.items()), merged_down))
    return sheets


def _merges_of(sheet: CalamineSheet) -> list[Merge]:
    merges = []
    for (top, left), (bottom, _right) in sheet.merged_cell_ranges or []:
        merges.append(Merge(top, bottom, left))
    return merges


def _opened(content: bytes) -> tuple[CalamineWorkbook, dict[str, Omissions]]:
    if not content.startswith(b"PK"):
        workbook = _parsed(content)
        return workbook, xls.omissions_in(content, workbook.sheet_names)
    archive = zipfile.ZipFile(io.BytesIO(content))
    if xlsb.WORKBOOK in archive.namelist():
        return _parsed(content), xlsb.omissions_in(archive)
    if ods.CONTENT in archive.namelist():
        return _parsed(content), ods.omissions_in(archive)
    return _parsed(xlsx.with_errors_as_text(archive) or content), {}


def _parsed(content: bytes) -> CalamineWorkbook:
    return CalamineWorkbook.from_filelike(io.BytesIO(content))


def _rows_of(sheet: CalamineSheet, max_rows: int) -> Rows:
    rows: Rows = {}
    if sheet.start is None:
        return rows
    texts = SharedTexts()
    # `iter_rows` leaves out the empty columns on the left.
    _first_row, first_column = sheet.start
    margin: list[Any] = [""] * first_column
    for number, cells in enumerate(sheet.iter_rows(), 1):
        while cells and cells[-1] == "":
            cells.pop()
        if not cells:
            continue
        _clean(cells, texts)
        rows[number] = margin + cells
        if len(rows) > max_rows:
            raise TooManyRowsError
    return rows


def _clean(cells: list[Any], texts: SharedTexts) -> None:
    for column, value in enumerate(cells):
        if type(value) is str:
            cells[column] = texts[value]
        elif type(value) is float or type(value) is int:
            cells[column] = number_cell(value)


def _fill_merged(rows: Rows, merges: list[Merge]) -> dict[int, list[int]]:
    """Gives a value that is merged down to each of its rows, and returns the columns so filled in each row."""
    filled: dict[int, list[int]] = {}
    for top, bottom, column in merges:
        first = rows.get(top + 1, [])
        if column >= len(first) or first[column] == "":
            continue
        for number in range(top + 2, min(bottom, top + MAX_MERGED_ROWS) + 2):
            if number in rows:
                _put(rows[number], column, first[column])
                filled.setdefault(number, []).append(column)
    return filled


def _put(cells: list[Any], column: int, value: object) -> None:
    cells += [""] * (column + 1 - len(cells))
    cells[column] = value


def main() -> None:
    """Limits the memory of this process, and then reads the workbook."""
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_AS, (MAX_MEMORY, MAX_MEMORY))
    result: list[ParsedSheet] | Refusal
    try:
        result = sheets_in(sys.stdin.buffer.read(), int(sys.argv[1]))
    except PasswordError:
        result = Refusal.PASSWORD
    except TooManyRowsError:
        result = Refusal.TOO_MANY_ROWS
    pickle.dump(result, sys.stdout.buffer)


if __name__ == "__main__":
    main()
