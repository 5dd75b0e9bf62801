"""Reads XLSX, XLSM, XLSB, XLS and ODS files, by starting `workbook_process`."""

import io
import pickle
import subprocess
import sys
import zipfile
from pathlib import Path

from django.utils.translation import gettext as _

import plant

from . import workbook_process
from .sheets import (
    MAX_LINES,
    MAX_UNPACKED_BYTES,
    Sheet,
    UnreadableError,
    damaged_workbook,
    filled,
    too_many_cells,
    too_many_rows,
)
from .workbook_process.results import ParsedSheet, Refusal

MAX_SECONDS = 120


def read_workbook(content: bytes) -> list[Sheet]:
    """The worksheets of a workbook."""
    if content.startswith(b"PK"):
        _check_unpacked_size(content)
    result: list[ParsedSheet] | Refusal = pickle.loads(_parse_in_own_process(content))
    if result is Refusal.TOO_MANY_ROWS:
        raise too_many_rows()
    if result is Refusal.PASSWORD:
        raise UnreadableError(_("The workbook is locked with a password. Save a copy without one."))
    sheets = []
    for parsed in result:
        sheets.append(
            Sheet(parsed.name, filled(parsed.rows), hidden=parsed.hidden, merged_down=parsed.merged_down)
        )
    return sheets


def _check_unpacked_size(content: bytes) -> None:
    try:
        members = zipfile.ZipFile(io.BytesIO(content)).infolist()
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        raise damaged_workbook() from None
    if sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
        problem = _("The workbook unpacks to more than %(most)s MB. Save the one sheet that you need as CSV.")
        raise UnreadableError(problem % {"most": MAX_UNPACKED_BYTES // 2**20})


def _parse_in_own_process(content: bytes) -> bytes:
    command = [sys.executable, "-m", workbook_process.__name__, str(MAX_LINES)]
    # Python looks for the module in the working folder, so this works whether or not Rawat is installed.
    folder = Path(plant.__file__).parent.parent
    try:
        process = subprocess.run(command, cwd=folder, input=content, capture_output=True, timeout=MAX_SECONDS)
    except subprocess.TimeoutExpired:
        raise UnreadableError(
            _("The workbook takes too long to read. Save the one sheet that you need as CSV.")
        ) from None
    if any(sign in process.stderr for sign in (b"Cell limit exceeded", b"memory allocation", b"MemoryError")):
        raise too_many_cells()
    if process.returncode:
        raise damaged_workbook()
    return process.stdout
