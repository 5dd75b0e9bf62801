"""From a text file's bytes to its characters."""

import codecs
import re

from django.utils.translation import gettext as _

from .code_pages import WESTERN, is_chinese_that_passes_for_utf8, likeliest_code_page
from .sheets import UnreadableError
from .texts import CONTROL, without_controls

_BYTE_ORDER_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_DECLARATION = re.compile(
    rb"""<(?:\?xml|meta)\s[^<>]*(?:encoding|charset)\s*=\s*["']?([\w-]+)""", re.IGNORECASE
)
# Programs name the standard, and then write Windows' larger version of it.
_AS_WINDOWS_WRITES = {
    "iso8859-1": WESTERN,
    "iso8859-9": "cp1254",
    "gb2312": "gb18030",
    "gbk": "gb18030",
    "big5": "cp950",
    "shift_jis": "cp932",
    "euc_kr": "cp949",
    "tis-620": "cp874",
}


def _stray_bytes_as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode(WESTERN, "replace"), error.end


codecs.register_error("rawat-western", _stray_bytes_as_western)


def decode(content: bytes, encoding: str = "", *, declared: str = "") -> tuple[str, str]:
    """The text, and the name of its encoding if that had to be guessed.

    `encoding` is the user's choice. `declared` is what the file's wrapping says, which may be wrong.
    """
    if encoding:
        try:
            return _checked(content.decode(encoding)), ""
        except (LookupError, ValueError):
            raise UnreadableError(_("The file cannot be read as “%(name)s”.") % {"name": encoding}) from None
    name = _wide_encoding(content)
    if name:
        return _checked(content.decode(name, "replace")), ""
    if not declared and is_chinese_that_passes_for_utf8(content):
        return _checked(content.decode("gb18030")), "gb18030"
    for name in ("utf-8", declared, _declared_within(content)):
        text = _decoded_strictly(content, name)
        if text is not None:
            return _checked(text), ""
    name = likeliest_code_page(content)
    guessed = "" if name == "utf-8" else name
    return _checked(content.decode(name, "rawat-western")), guessed


def _wide_encoding(content: bytes) -> str:
    """UTF-16 or UTF-32, told by the mark at the start, or by a zero in every other byte."""
    for mark, name in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return name
    even, odd = content[:4000:2], content[1:4000:2]
    for zeros, others, name in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.4 * len(zeros) and others.count(0) < 0.1 * len(others):
            return name
    return ""


def _declared_within(content: bytes) -> str:
    """The encoding that an XML or HTML file names at its start, or ""."""
    found = _DECLARATION.search(content[:4000])
    return found[1].decode() if found else ""


def _decoded_strictly(content: bytes, name: str) -> str | None:
    """The text, or None if there is no such encoding or some byte does not fit it."""
    try:
        name = codecs.lookup(name.lower().replace("windows-", "cp")).name
        if name.startswith(("utf-16", "utf-32")):  # `_wide_encoding` has ruled these out.
            return None
        return content.decode(_AS_WINDOWS_WRITES.get(name, name))
    except (LookupError, ValueError):
        return None


def _checked(text: str) -> str:
    """The text without control characters. A file with many of them is binary, and is refused."""
    head = text[:4000]
    if len(CONTROL.findall(head)) > max(8, 0.05 * len(head)):
        raise UnreadableError(_("This is not a table. Rawat reads CSV, TSV, XLSX, XLS and ODS files."))
    return without_controls(text)
