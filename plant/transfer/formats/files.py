"""Opens any file that Rawat reads. Its content decides how, because exports often carry the wrong ending."""

import re
from dataclasses import replace

from django.utils.translation import gettext as _

from .decoding import decode
from .delimited import read_delimited
from .excel_xml import read_excel_xml
from .html_tables import read_html
from .sheets import MAX_BYTES, Sheet, UnreadableError, too_large
from .web_archive import is_web_archive, pages_in, sheet_names_in
from .workbooks import read_workbook

_WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_MARKUP = re.compile(r"\s*<")
_TABLE = re.compile(r"<(?:\w+:)?table[\s>]", re.IGNORECASE)
_ROW = re.compile(r"<(?:tr|(?P<xml>(?:\w+:)?row))[\s>]", re.IGNORECASE)


def read_sheets(content: bytes, encoding: str = "") -> list[Sheet]:
    """The sheets of a file that hold something. A file without such a sheet is refused."""
    if len(content) > MAX_BYTES:
        raise too_large()
    sheets = [sheet for sheet in _read_any_format(content, encoding) if sheet.rows]
    if not sheets:
        raise UnreadableError(_("The file is empty."))
    return sheets


def _read_any_format(content: bytes, encoding: str) -> list[Sheet]:
    if content.startswith(b"%PDF"):
        raise UnreadableError(_("This is a PDF. Export the table itself, as XLSX or CSV."))
    if content.startswith(_WORKBOOK_SIGNATURES):
        return read_workbook(content)
    if is_web_archive(content):
        return _read_web_archive(content, encoding)
    text, guessed_encoding = decode(content, encoding)
    if _MARKUP.match(text) and _TABLE.search(text):
        return _read_markup(text, guessed_encoding)
    return [read_delimited(text, guessed_encoding)]


def _read_markup(text: str, guessed_encoding: str) -> list[Sheet]:
    first_row = _ROW.search(text)
    if first_row and first_row["xml"]:
        return read_excel_xml(text, guessed_encoding)
    return read_html(text, guessed_encoding)


def _read_web_archive(content: bytes, encoding: str) -> list[Sheet]:
    sheets: dict[str, Sheet] = {}
    names: dict[str, str] = {}
    for page in pages_in(content):
        if not page.content.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"<"):
            continue  # This part is a style sheet or a macro.
        text, guessed = decode(page.content, encoding, declared=page.charset)
        names |= sheet_names_in(text)
        for sheet in _read_markup(text, guessed):
            name = names.get(page.file_name) or sheet.name
            while name in sheets:
                name = f"{name} ({len(sheets) + 1})"
            sheets[name] = replace(sheet, name=name)
    return list(sheets.values())
