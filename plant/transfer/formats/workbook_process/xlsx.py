"""XLSX and XLSM. The parser refuses newer errors such as #SPILL!, so errors are made text before it starts."""

import io
import re
import zipfile

from plant.transfer.formats.texts import NO_RESULT, error_cell

_PREFIX = rb"(?:\w+:)?"
_CELL = rb"<(?P<prefix>%b)c(?P<attributes>(?:\s[^<>]*)?)(?<!/)>\s*" % _PREFIX
_FORMULA = rb"<%bf\b[^<>]*(?:/>|>(?P<formula>[^<]*)</%bf>)\s*" % (_PREFIX, _PREFIX)
_VALUE = rb"(?P<stored><%bv\b[^<>]*(?:/>|>(?P<value>[^<]*)</%bv>)\s*)?" % (_PREFIX, _PREFIX)
_END = rb"</%bc>" % _PREFIX

_FORMULA_CELL = re.compile(_CELL + _FORMULA + _VALUE + _END)
_ERROR_CELL = re.compile(
    rb"""(?=<%bc\s[^<>]*\bt=["']e["'])""" % _PREFIX + _CELL + rb"(?:%b)?" % _FORMULA + _VALUE + _END
)
_TYPE = re.compile(rb"""\st=["'](\w*)["']""")
_COLUMN = re.compile(rb"""\sr=["']([A-Z]+)""")
_TWO_WORDS = re.compile(r"[^\W\d] +\w")
_SIGN_OF_A_FORMULA = re.compile(r'["\[]|\w\(|!\$?[A-Z]|&quot;')
_NOT_YET_CALCULATED = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")


def with_errors_as_text(archive: zipfile.ZipFile) -> bytes | None:
    """A copy of the workbook in which each error is a text cell, or None if it has no errors."""
    changed = _rewritten_sheets(archive)
    if not changed:
        return None
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as target:
        for name in dict.fromkeys(archive.namelist()):
            target.writestr(name, changed.pop(name) if name in changed else archive.read(name))
    return copy.getvalue()


def _rewritten_sheets(archive: zipfile.ZipFile) -> dict[str, bytes]:
    """The new XML of each sheet that has errors, by its name in the archive."""
    is_calculated = _is_calculated(archive)
    changed = {}
    for name in dict.fromkeys(archive.namelist()):
        if "worksheets/" in name:
            sheet = archive.read(name)
            rewritten = _with_missing_results(_with_errors(sheet), is_calculated)
            if rewritten != sheet:
                changed[name] = rewritten
    return changed


def _is_calculated(archive: zipfile.ZipFile) -> bool:
    if "xl/workbook.xml" not in archive.namelist():
        return True
    return not _NOT_YET_CALCULATED.search(archive.read("xl/workbook.xml"))


def _with_errors(sheet: bytes) -> bytes:
    def rewrite(cell: re.Match[bytes]) -> bytes:
        shown = (cell["value"] or b"").decode(errors="replace")
        return _text_cell(cell, error_cell(shown))

    if b't="e"' not in sheet and b"t='e'" not in sheet:
        return sheet
    return _ERROR_CELL.sub(rewrite, sheet)


def _with_missing_results(sheet: bytes, is_calculated: bool) -> bytes:
    """Marks each formula that has no result.

    A library that writes a formula cannot calculate it. Some store no result, and others store 0.
    """
    if not any(mark in sheet for mark in (b"<f>", b"<f ", b":f>", b":f ")):
        return sheet
    calculated_columns = set() if is_calculated else _columns_with_results(sheet)

    def rewrite(cell: re.Match[bytes]) -> bytes:
        if cell["value"] == b"0":
            has_result = is_calculated or _column_of(cell) in calculated_columns
        else:
            has_result = bool(cell["value"]) or _stores_empty_text(cell)
        if has_result:
            return cell[0]
        formula = (cell["formula"] or b"").decode(errors="replace")
        return _text_cell(cell, f"={formula}" if _is_prose(formula) else NO_RESULT)

    return _FORMULA_CELL.sub(rewrite, sheet)


def _columns_with_results(sheet: bytes) -> set[bytes]:
    """The columns in which some formula has a result other than 0. Their zeros were calculated too."""
    columns = set()
    for cell in _FORMULA_CELL.finditer(sheet):
        if cell["value"] not in (None, b"", b"0"):
            columns.add(_column_of(cell))
    return columns


def _stores_empty_text(cell: re.Match[bytes]) -> bool:
    """The result of IF(A1="", "", A1) may well be an empty text."""
    return bool(cell["stored"]) and _TYPE.findall(cell["attributes"]) == [b"str"]


def _is_prose(formula: str) -> bool:
    """Libraries save any text that starts with "=" as a formula, such as "=belt torn again"."""
    return bool(_TWO_WORDS.search(formula)) and not _SIGN_OF_A_FORMULA.search(formula)


def _column_of(cell: re.Match[bytes]) -> bytes:
    return b"".join(_COLUMN.findall(cell["attributes"]))


def _text_cell(cell: re.Match[bytes], text: str) -> bytes:
    prefix = cell["prefix"]
    attributes = _TYPE.sub(b"", cell["attributes"])
    return b'<%bc%b t="str"><%bv>%b</%bv></%bc>' % (prefix, attributes, prefix, text.encode(), prefix, prefix)
