"""MHTML: web pages packed like an email. SAP's "Export to spreadsheet" saves this, often as "XLS"."""

import email
import quopri
import re
from collections.abc import Iterator
from dataclasses import dataclass
from email.message import Message
from html import unescape
from urllib.parse import unquote

from .sheets import damaged_workbook
from .texts import cleaned

_HEADER = re.compile(rb"[A-Za-z][\w-]*:")
_MIME_HEADER = re.compile(rb"^(?:mime-version:|content-type:\s*multipart/)", re.IGNORECASE | re.MULTILINE)
_QUOTED_ATTRIBUTE = re.compile(rb"<[^<>=]{1,200}=3D")
_SHEET_NAME = re.compile(r'<x:Name>([^<]{0,200})</x:Name>\s*<x:WorksheetSource\s+HRef="([^"]*)"')
_LEADING = b"\xef\xbb\xbf \t\r\n"


@dataclass(frozen=True)
class Page:
    """One part of a web archive."""

    file_name: str
    content: bytes
    # The encoding that its header declares, or "".
    charset: str


def is_web_archive(content: bytes) -> bool:
    head = content[:2000].lstrip(_LEADING)
    return bool(_HEADER.match(head) and _MIME_HEADER.search(head))


def pages_in(content: bytes) -> Iterator[Page]:
    """The parts of an archive that may hold a table."""
    try:
        parts = list(email.message_from_bytes(content.lstrip(_LEADING)).walk())
    except RecursionError:
        raise damaged_workbook() from None
    for part in parts:
        file_name = _file_name(str(part.get("Content-Location", "")))
        # Excel draws the tabs of its sheets as a table.
        if part.get_content_maintype() in ("text", "application") and file_name != "tabstrip.htm":
            yield Page(file_name, _unpacked(part), part.get_content_charset(""))


def sheet_names_in(text: str) -> dict[str, str]:
    """The name of each sheet, by the file name of its page. Excel lists them on a page of their own."""
    return {_file_name(link): cleaned(unescape(name)) for name, link in _SHEET_NAME.findall(text)}


def _file_name(location: str) -> str:
    return unquote(location).strip().rpartition("/")[2]


def _unpacked(part: Message) -> bytes:
    """SAP writes "text/html" for the transfer encoding, so the content may have to tell how it is packed."""
    declared = str(part.get("Content-Transfer-Encoding", "")).strip(' \t";').lower()
    del part["Content-Transfer-Encoding"]
    content = _payload(part)
    if declared == "quoted-printable" or _QUOTED_ATTRIBUTE.search(content):
        return quopri.decodestring(content)
    if declared == "base64" or b"<" not in content:
        part["Content-Transfer-Encoding"] = "base64"
        return _payload(part)
    return content


def _payload(part: Message) -> bytes:
    content = part.get_payload(decode=True)
    return content if isinstance(content, bytes) else b""
