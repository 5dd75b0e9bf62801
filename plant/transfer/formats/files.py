"""Opens any file that Rawat reads. Its content decides how, because exports often carry the wrong ending."""

import re

from django.utils.translation import gettext as _

from .decoding import decode
from .delimited import read_delimited
from .markup import read_markup
from .sheets import MAX_BYTES, Sheet, UnreadableError, too_large
from .workbooks import read_workbook

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_sheets(content: bytes, encoding: str = "") -> list[Sheet]:
    """The sheets that hold something; there is at least one."""
    if len(content) > MAX_BYTES:
        raise too_large()
    if content.startswith(b"%PDF"):
        raise UnreadableError(_("This is a PDF. Export the table itself, as XLSX or CSV."))
    if content.startswith(_WORKBOOKS):
        sheets = read_workbook(content)
    else:
        text, guessed = decode(content, encoding)
        if text.lstrip().startswith("<") and re.search(r"<(ss:)?table\b", text[:200_000], re.IGNORECASE):
            sheets = read_markup(text, guessed)
        else:
            sheets = [read_delimited(text, guessed)]
    if sheets := [sheet for sheet in sheets if sheet.rows]:
        return sheets
    raise UnreadableError(_("The file is empty."))
