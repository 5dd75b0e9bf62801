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
    """A copy of the workbook, or None if it has no errors."""
    names = dict.fromkeys(archive.namelist())
    is_calculated = not (
        "xl/workbook.xml" in names and _NOT_YET_CALCULATED.search(archive.read("xl/workbook.xml"))
    )
    changed = {}
    for name in names:
        if "worksheets/" in name:
            sheet = archive.read(name)
            rewritten = _with_missing_results(_with_errors(sheet), is_calculated)
            if rewritten != sheet:
                changed[name] = rewritten
    if not changed:
        return None

    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as target:
        for name in names:
            target.writestr(name, changed.pop(name) if name in changed else archive.read(name))
    return copy.getvalue()


def _with_errors(sheet: bytes) -> bytes:
    def rewrite(cell: re.Match[bytes]) -> bytes:
        shown = (cell["value"] or b"").decode(errors="replace")
        return _text_cell(cell, error_cell(shown))

    if b't="e"' not in sheet and b"t='e'" not in sheet:
        return sheet
    return _ERROR_CELL.sub(rewrite, sheet)


def _with_missing_results(sheet: bytes, is_calculated: bool) -> bytes:
    """Programs that write a formula cannot work it out. Some store no result, and others store 0."""
    if not any(mark in sheet for mark in (b"<f>", b"<f ", b":f>", b":f ")):
        return sheet
    # Where a column has another result, its zeros were worked out too.
    calculated_columns = set()
    if not is_calculated:
        for cell in _FORMULA_CELL.finditer(sheet):
            if cell["value"] not in (None, b"", b"0"):
                calculated_columns.add(_column_of(cell))

    def rewrite(cell: re.Match[bytes]) -> bytes:
        if cell["value"] == b"0":
            has_result = is_calculated or _column_of(cell) in calculated_columns
        elif cell["value"]:
            has_result = True
        else:  # The result of IF(A1="", "", A1) may well be an empty text.
            has_result = bool(cell["stored"]) and _TYPE.findall(cell["attributes"]) == [b"str"]
        if has_result:
            return cell[0]
        formula = (cell["formula"] or b"").decode(errors="replace")
        return _text_cell(cell, f"={formula}" if _is_prose(formula) else NO_RESULT)

    return _FORMULA_CELL.sub(rewrite, sheet)


def _is_prose(formula: str) -> bool:
    """Libraries save any text that starts with "=" as a formula, such as "=belt torn again"."""
    return bool(_TWO_WORDS.search(formula)) and not _SIGN_OF_A_FORMULA.search(formula)


def _column_of(cell: re.Match[bytes]) -> bytes:
    return b"".join(_COLUMN.findall(cell["attributes"]))


def _text_cell(cell: re.Match[bytes], text: str) -> bytes:
    prefix = cell["prefix"]
    attributes = _TYPE.sub(b"", cell["attributes"])
    return b'<%bc%b t="str"><%bv>%b</%bv></%bc>' % (prefix, attributes, prefix, text.encode(), prefix, prefix)
