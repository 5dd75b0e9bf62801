"""The errors in an XLS file. See Microsoft's [MS-XLS] for the records."""

import struct
from collections.abc import Iterator

from plant.transfer.formats.texts import NO_RESULT

from .compound_file import read_stream
from .omissions import Omissions, error_numbered

_FORMULA, _END, _AUTHOR, _SHEET, _FLAG_OR_ERROR, _BEGIN = 0x06, 0x0A, 0x5C, 0x85, 0x205, 0x809
# A formula's result that ends so is no number. Its first byte says what it is.
_NO_NUMBER = b"\xff\xff"
_ERROR, _EMPTY_TEXT = 2, 3
_CALCULATE_ON_LOAD = 2
# The library xlwt signs its files so. It stores an empty text for the result of every formula.
_XLWT = b"None".ljust(112)


def omissions_in(content: bytes, sheet_names: list[str]) -> dict[str, Omissions]:
    stream = read_stream(content, ["workbook", "book"])
    starts = []
    is_by_xlwt = False
    for kind, data in _records(stream, 0):
        if kind == _SHEET:
            starts.append(int.from_bytes(data[:4], "little"))
        elif kind == _AUTHOR:
            is_by_xlwt = data == _XLWT
    return {
        name: _errors(stream, start, is_by_xlwt) for name, start in zip(sheet_names, starts, strict=False)
    }


def _errors(stream: bytes, start: int, is_by_xlwt: bool) -> Omissions:
    found = Omissions()
    waiting_zeros = []
    has_results = False
    for kind, data in _records(stream, start):
        if kind == _FLAG_OR_ERROR:
            row, column, code, is_error = struct.unpack_from("<HH2xBB", data)
            if is_error:
                found.cells[row, column] = error_numbered(code)
        elif kind == _FORMULA:
            row, column, result, flags = struct.unpack_from("<HH2x8sH", data)
            if result.endswith(_NO_NUMBER) and result[0] == _ERROR:
                found.cells[row, column] = error_numbered(result[2])
            elif result.endswith(_NO_NUMBER) and result[0] == _EMPTY_TEXT and is_by_xlwt:
                found.cells[row, column] = NO_RESULT
            elif not any(result) and flags & _CALCULATE_ON_LOAD:
                waiting_zeros.append((row, column))
            else:
                has_results = True
    if not has_results:
        found.cells.update(dict.fromkeys(waiting_zeros, NO_RESULT))
    return found


def _records(stream: bytes, place: int) -> Iterator[tuple[int, bytes]]:
    """Those of the workbook or sheet that starts there, less those of the charts within it."""
    depth = 0
    while place + 4 <= len(stream):
        kind, length = struct.unpack_from("<HH", stream, place)
        place += 4 + length
        if kind == _BEGIN:
            depth += 1
        elif kind == _END:
            depth -= 1
            if depth <= 0:
                return
        elif depth == 1:
            yield kind, stream[place - length : place]
