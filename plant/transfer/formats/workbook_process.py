"""Reads a workbook from standard input, and writes its sheets to standard output.

It is a process of its own because the parser lays each sheet out in full: one value in a far corner asks
for gigabytes, and a failed allocation ends the process. It imports nothing of Rawat's.
"""

import contextlib
import io
import pickle
import re
import sys
import zipfile
from typing import Any

import python_calamine

MAX_MEMORY = 3 * 2**30
_ERROR_CELL = re.compile(rb'(<(?:\w+:)?c\s[^<>]*?\bt=)"e"')


def with_errors_as_text(content: bytes) -> bytes:
    """The parser gives an XLSX cell such as #REF! as an empty one, and empty often has a meaning."""
    if not content.startswith(b"PK"):
        return content
    source = zipfile.ZipFile(io.BytesIO(content))
    names = dict.fromkeys(source.namelist())
    spoilt = {name for name in names if "worksheets/" in name and b't="e"' in source.read(name)}
    if not spoilt:
        return content
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as target:
        for name in names:
            member = source.read(name)
            target.writestr(name, _ERROR_CELL.sub(rb'\1"str"', member) if name in spoilt else member)
    return copy.getvalue()


def sheets_in(content: bytes, most_rows: int) -> Any:
    workbook = python_calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheets = []
    for about in workbook.sheets_metadata:
        if about.typ != python_calamine.SheetTypeEnum.WorkSheet:
            continue
        sheet = workbook.get_sheet_by_name(about.name)
        if sheet.start is None:
            continue
        rows = {}
        margin: list[Any] = [""] * sheet.start[1]  # iter_rows leaves out the empty columns on the left
        for index, cells in enumerate(sheet.iter_rows()):
            while cells and cells[-1] == "":
                cells.pop()
            if cells:
                rows[index] = margin + cells
                if len(rows) > most_rows:
                    return "rows"
        # A value that is merged down over several rows belongs to each of them.
        merged = [(top, bottom, left) for (top, left), (bottom, _right) in sheet.merged_cell_ranges or []]
        hidden = about.visible != python_calamine.SheetVisibleEnum.Visible
        sheets.append((about.name, hidden, rows, [each for each in merged if each[1] > each[0]]))
    return sheets


def main() -> None:
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_AS, (MAX_MEMORY, MAX_MEMORY))
    try:
        result = sheets_in(with_errors_as_text(sys.stdin.buffer.read()), int(sys.argv[1]))
    except python_calamine.PasswordError:
        result = "password"
    pickle.dump(result, sys.stdout.buffer)


if __name__ == "__main__":
    main()
