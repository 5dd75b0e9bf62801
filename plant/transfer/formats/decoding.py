"""From a text file's bytes to its characters."""

import codecs
import re

import charset_normalizer
from django.utils.translation import gettext as _

from .sheets import UnreadableError

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
WESTERN = "cp1252"
# The code pages in which Windows saves text.
_OTHERS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "gb18030", "cp950", "cp932", "cp949"]
_CONTROLS = re.compile(
    "\x1b\\[[0-9;]*m|[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\u200b\ufeff\ufffe\uffff\ud800-\udfff]"
)


def _stray_bytes_as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode(WESTERN, "replace"), error.end


codecs.register_error("rawat-western", _stray_bytes_as_western)


def without_controls(text: str) -> str:
    return _CONTROLS.sub("", text)


def decode(content: bytes, encoding: str = "") -> tuple[str, str]:
    """The text, and the name of its encoding if that had to be guessed."""
    if encoding:
        try:
            return _checked(content.decode(encoding)), ""
        except (LookupError, ValueError):
            raise UnreadableError(_("The file cannot be read as “%(name)s”.") % {"name": encoding}) from None
    for mark, name in _MARKS:
        if content.startswith(mark):
            return _checked(content.decode(name, "replace")), ""
    head = content[:4000]
    for zeros, others, name in ((head[1::2], head[::2], "utf-16-le"), (head[::2], head[1::2], "utf-16-be")):
        if zeros.count(0) > 0.4 * len(zeros) and others.count(0) < 0.1 * len(others):
            return _checked(content.decode(name, "replace")), ""
    try:
        return _checked(content.decode()), ""
    except UnicodeDecodeError:
        name = _likeliest(content)
    return _checked(content.decode(name, "rawat-western")), "" if name == "utf-8" else name


def _likeliest(content: bytes) -> str:
    sample = b"\n".join([line for line in content[:2_000_000].splitlines() if not line.isascii()][:500])
    as_utf8 = sample.decode(errors="replace")
    strays = as_utf8.count("\ufffd")
    if (
        content.startswith(codecs.BOM_UTF8)
        or not sample
        or len(re.findall(r"[^\x00-\x7f]", as_utf8)) >= 2 * strays
    ):
        return "utf-8"
    # Western words have an accent here and there; other scripts make long runs of high bytes.
    runs = [len(run) for run in re.findall(rb"[\x80-\xff]+", sample)]
    if sum(length for length in runs if length > 2) < 0.3 * sum(runs):
        return WESTERN
    # Cyrillic is mostly small letters, which lie at the top of its code page. Short samples fool the detector.
    if len(re.findall(rb"[\xe0-\xff]", sample)) > 0.7 * sum(runs):
        return "cp1251"
    best = charset_normalizer.from_bytes(sample, cp_isolation=_OTHERS).best()
    return best.encoding if best else WESTERN


def _checked(text: str) -> str:
    head = text[:4000]
    if len(_CONTROLS.findall(head)) > max(8, 0.05 * len(head)):
        raise UnreadableError(_("This is not a table. Rawat reads CSV, TSV, XLSX, XLS and ODS files."))
    return without_controls(text)
