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

MAX_MEMORY = 3 * 2**30
MAX_MERGED_ROWS = 5000

# By the number that a spreadsheet shows. Only the rows that hold something are there.
Rows = dict[int, list[Any]]


class TooManyRowsError(Exception):
    pass


def sheets_in(content: bytes, max_rows: int) -> list[dict[str, Any]]:
    """The fields of each `Sheet`."""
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
        merges = [Merge(top, bottom, left) for (top, left), (bottom, _) in sheet.merged_cell_ranges or []]
        sheets.append(
            {
                "name": without_controls(about.name),
                "hidden": about.visible != SheetVisibleEnum.Visible,
                "merged_down": _fill_merged(rows, merges or omitted.merges),
                "rows": sorted(rows.items()),
            }
        )
    return sheets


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
    margin: list[Any] = [""] * sheet.start[1]  # iter_rows leaves out the empty columns on the left
    for number, cells in enumerate(sheet.iter_rows(), 1):
        while cells and cells[-1] == "":
            cells.pop()
        if not cells:
            continue
        for column, value in enumerate(cells):
            if type(value) is str:
                cells[column] = texts[value]
            elif type(value) is float or type(value) is int:
                cells[column] = number_cell(value)
        rows[number] = margin + cells
        if len(rows) > max_rows:
            raise TooManyRowsError
    return rows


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
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_AS, (MAX_MEMORY, MAX_MEMORY))
    result: object
    try:
        result = sheets_in(sys.stdin.buffer.read(), int(sys.argv[1]))
    except PasswordError:
        result = "password"
    except TooManyRowsError:
        result = "rows"
    pickle.dump(result, sys.stdout.buffer)


if __name__ == "__main__":
    main()
