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

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_MARKUP = re.compile(r"\s*<")
_TABLE = re.compile(r"<(?:\w+:)?table[\s>]", re.IGNORECASE)
_ROW = re.compile(r"<(?:tr|(?P<xml>(?:\w+:)?row))[\s>]", re.IGNORECASE)


def read_sheets(content: bytes, encoding: str = "") -> list[Sheet]:
    """The sheets that hold something; there is at least one."""
    if len(content) > MAX_BYTES:
        raise too_large()
    if content.startswith(b"%PDF"):
        raise UnreadableError(_("This is a PDF. Export the table itself, as XLSX or CSV."))
    if content.startswith(_WORKBOOKS):
        sheets = read_workbook(content)
    elif is_web_archive(content):
        sheets = _read_web_archive(content, encoding)
    else:
        text, guessed = decode(content, encoding)
        if _MARKUP.match(text) and _TABLE.search(text):
            sheets = _read_markup(text, guessed)
        else:
            sheets = [read_delimited(text, guessed)]
    sheets = [sheet for sheet in sheets if sheet.rows]
    if not sheets:
        raise UnreadableError(_("The file is empty."))
    return sheets


def _read_markup(text: str, guessed_encoding: str) -> list[Sheet]:
    first_row = _ROW.search(text)
    read = read_excel_xml if first_row and first_row["xml"] else read_html
    return read(text, guessed_encoding)


def _read_web_archive(content: bytes, encoding: str) -> list[Sheet]:
    sheets: dict[str, Sheet] = {}
    names: dict[str, str] = {}
    for page in pages_in(content):
        if not page.content.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"<"):
            continue  # such as a style sheet or a macro
        text, guessed = decode(page.content, encoding, declared=page.charset)
        names |= sheet_names_in(text)
        for sheet in _read_markup(text, guessed):
            name = names.get(page.file_name) or sheet.name
            while name in sheets:
                name = f"{name} ({len(sheets) + 1})"
            sheets[name] = replace(sheet, name=name)
    return list(sheets.values())
