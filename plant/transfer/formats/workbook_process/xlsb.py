"""The errors and merged cells in an XLSB file. See Microsoft's [MS-XLSB] for the records."""

import struct
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

from .omissions import Merge, Omissions, error_numbered

WORKBOOK = "xl/workbook.bin"

# The kinds of record.
_ROW = 0
_ERROR = 3
_FORMULA_WITH_ERROR = 11
_LAST_SHEET = 144
_SHEET = 156
_MERGE = 176

_NO_TEXT = 0xFFFFFFFF


def omissions_in(archive: zipfile.ZipFile) -> dict[str, Omissions]:
    """What the parser leaves out of each sheet, by the sheet's name."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.bin.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    found = {}
    for kind, data in _records(archive.read(WORKBOOK)):
        if kind == _LAST_SHEET:
            break
        if kind == _SHEET:
            link, rest = _text(data[8:])
            name, _rest = _text(rest)
            if "worksheets/" in targets.get(link, ""):
                found[name] = _in_sheet(archive.read(f"xl/{targets[link].removeprefix('/xl/')}"))
    return found


def _in_sheet(sheet: bytes) -> Omissions:
    found = Omissions()
    row = 0
    for kind, data in _records(sheet):
        if kind == _ROW:
            row = int.from_bytes(data[:4], "little")
        elif kind in (_ERROR, _FORMULA_WITH_ERROR):
            column, code = struct.unpack_from("<I4xB", data)
            found.cells[row, column] = error_numbered(code)
        elif kind == _MERGE:
            found.merges.append(Merge(*struct.unpack_from("<III", data)))
    return found


def _records(part: bytes) -> Iterator[tuple[int, bytes]]:
    position = 0
    while position + 2 <= len(part):
        kind, position = _number(part, position)
        length, position = _number(part, position)
        yield kind, part[position : position + length]
        position += length


def _number(part: bytes, position: int) -> tuple[int, int]:
    """The number, and the position after it. Each byte holds seven bits, and says whether another follows."""
    number = 0
    for shift in (0, 7, 14, 21):
        byte = part[position]
        position += 1
        number |= (byte & 0x7F) << shift
        if byte < 0x80:
            break
    return number, position


def _text(data: bytes) -> tuple[str, bytes]:
    """The text at the start, and what follows it."""
    length = int.from_bytes(data[:4], "little")
    end = 4 if length == _NO_TEXT else 4 + 2 * length
    return data[4:end].decode("utf-16-le", "replace"), data[end:]
