"""XLSX, XLS and ODS."""

import io
import pickle
import subprocess
import sys
import zipfile
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

from .decoding import without_controls
from .merged import is_for_each_row
from .sheets import (
    MAX_LINES,
    MAX_UNPACKED_BYTES,
    Cell,
    Sheet,
    UnreadableError,
    damaged_workbook,
    filled,
    number_cell,
    too_many_cells,
    too_many_rows,
)

MAX_SECONDS = 120


def read_workbook(content: bytes) -> list[Sheet]:
    if content.startswith(b"PK"):
        try:
            unpacked = sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(content)).infolist())
        except (zipfile.BadZipFile, ValueError, NotImplementedError):
            raise damaged_workbook() from None
        if unpacked > MAX_UNPACKED_BYTES:
            problem = _(
                "The workbook unpacks to more than %(most)s MB. Save the one sheet that you need as CSV."
            )
            raise UnreadableError(problem % {"most": MAX_UNPACKED_BYTES // 2**20})

    command = [sys.executable, "-P", str(Path(__file__).with_name("workbook_process.py")), str(MAX_LINES)]
    try:
        process = subprocess.run(command, input=content, capture_output=True, timeout=MAX_SECONDS)
    except subprocess.TimeoutExpired:
        raise UnreadableError(
            _("The workbook takes too long to read. Save the one sheet that you need as CSV.")
        ) from None
    if any(sign in process.stderr for sign in (b"Cell limit exceeded", b"memory allocation", b"MemoryError")):
        raise too_many_cells()
    if process.returncode:
        raise damaged_workbook()
    result = pickle.loads(process.stdout)
    if result == "rows":
        raise too_many_rows()
    if result == "password":
        raise UnreadableError(_("The workbook is locked with a password. Save a copy without one."))
    return [_sheet(*each) for each in result]


def _sheet(name: str, hidden: bool, rows: dict[int, list[Any]], merged: list[tuple[int, int, int]]) -> Sheet:
    for cells in rows.values():
        cells[:] = map(_cell, cells)
    for top, bottom, column in merged:
        value = rows[top][column] if column < len(rows.get(top, ())) else ""
        if is_for_each_row(value):
            for index in range(top + 1, min(bottom, top + 5000) + 1):
                if (cells_below := rows.get(index)) is not None:
                    cells_below += [""] * (column + 1 - len(cells_below))
                    cells_below[column] = value
    numbered = filled((index + 1, cells) for index, cells in rows.items())
    return Sheet(without_controls(name), numbered, hidden=hidden)


def _cell(value: Any) -> Cell:
    if isinstance(value, str):
        return without_controls(value).strip()
    return number_cell(value) if type(value) in (int, float) else value
