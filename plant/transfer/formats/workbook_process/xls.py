"""The errors in an XLS file. See Microsoft's [MS-XLS] for the records."""

import struct
from collections.abc import Iterator

from plant.transfer.formats.texts import NO_RESULT

from .compound_file import read_stream
from .omissions import Omissions, error_numbered

# The kinds of record.
_FORMULA = 0x06
_END = 0x0A
_AUTHOR = 0x5C
_SHEET = 0x85
_FLAG_OR_ERROR = 0x205
_BEGIN = 0x809

# A formula's result that ends with these bytes is not a number. Its first byte says what it is.
_NO_NUMBER = b"\xff\xff"
_ERROR, _EMPTY_TEXT = 2, 3
_CALCULATE_ON_LOAD = 2
# The library xlwt writes this as the author. It stores an empty text for the result of every formula.
_XLWT = b"None".ljust(112)


def omissions_in(content: bytes, sheet_names: list[str]) -> dict[str, Omissions]:
    """The error cells of each sheet, by the sheet's name."""
    stream = read_stream(content, ["workbook", "book"])
    starts = []
    is_by_xlwt = False
    for kind, data in _records(stream, 0):
        if kind == _SHEET:
            starts.append(int.from_bytes(data[:4], "little"))
        elif kind == _AUTHOR:
            is_by_xlwt = data == _XLWT
    omissions = {}
    for name, start in zip(sheet_names, starts, strict=False):
        omissions[name] = _errors(stream, start, is_by_xlwt)
    return omissions


def _errors(stream: bytes, start: int, is_by_xlwt: bool) -> Omissions:
    found = Omissions()
    uncalculated_zeros = []
    has_results = False
    for kind, data in _records(stream, start):
        if kind == _FLAG_OR_ERROR:
            row, column, code, is_error = struct.unpack_from("<HH2xBB", data)
            if is_error:
                found.cells[row, column] = error_numbered(code)
        elif kind == _FORMULA:
            row, column, result, flags = struct.unpack_from("<HH2x8sH", data)
            error = _error_in_result(result, is_by_xlwt)
            if error:
                found.cells[row, column] = error
            elif not any(result) and flags & _CALCULATE_ON_LOAD:
                uncalculated_zeros.append((row, column))
            else:
                has_results = True
    # Where some formula has a result, the zeros were calculated too.
    if not has_results:
        found.cells.update(dict.fromkeys(uncalculated_zeros, NO_RESULT))
    return found


def _error_in_result(result: bytes, is_by_xlwt: bool) -> str:
    """The error that stands for a formula's stored result, or "" if the result is a value."""
    if not result.endswith(_NO_NUMBER):
        return ""
    kind, _unused, code = result[:3]
    if kind == _ERROR:
        return error_numbered(code)
    if kind == _EMPTY_TEXT and is_by_xlwt:
        return NO_RESULT
    return ""


def _records(stream: bytes, position: int) -> Iterator[tuple[int, bytes]]:
    """The kind and data of each record of the workbook or sheet that starts there. Its charts are skipped."""
    depth = 0
    while position + 4 <= len(stream):
        kind, length = struct.unpack_from("<HH", stream, position)
        position += 4 + length
        if kind == _BEGIN:
            depth += 1
        elif kind == _END:
            depth -= 1
            if depth <= 0:
                return
        elif depth == 1:
            yield kind, stream[position - length : position]
