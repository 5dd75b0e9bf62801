"""The text by which a row of the export is recognised again, such as rawat-kqzvbhtm-1052-3-dwxcn.

It holds this installation's mark, the event's id, the event's version at the export, and a checksum of those three.
It starts with a word, so no spreadsheet takes it for a number, a date or a formula.
"""

import hashlib
import re
from dataclasses import dataclass

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from plant.server.models import MARK_LETTERS, installation_mark

PREFIX = "rawat-"
CHECK_LENGTH = 5
_WHOLE = re.compile(rf"{PREFIX}(?P<mark>[a-z]+)-(?P<id>[0-9]{{1,18}})-(?P<version>[0-9]{{1,10}})-[a-z]+")
# "Rawat" is an everyday word in an Indonesian log, so the prefix alone proves nothing.
_BEGINNING = re.compile(rf"{PREFIX}([{MARK_LETTERS}]{{6}}|\w+-[0-9]+-[0-9]+-[a-z])")


@dataclass(frozen=True, slots=True)
class Identity:
    event_id: int
    version: int


class DamagedIdentityError(ValidationError):
    """The text was an identity once, and has been mistyped, cut short or filled down by a spreadsheet."""


class Identities:
    """Writes and reads identities. Making it takes one query, and using it takes none."""

    def __init__(self) -> None:
        self._mark = installation_mark()

    def text_of(self, event_id: int, version: int) -> str:
        return _text(self._mark, event_id, version)

    def parse(self, cell: str) -> Identity | None:
        """Read a cell. The answer is None for another installation's identity, and for any other text.

        It raises DamagedIdentityError if the checksum is wrong.
        """
        text = cell.strip().lower()
        whole = _WHOLE.fullmatch(text)
        if whole:
            identity = Identity(int(whole["id"]), int(whole["version"]))
            if text == _text(whole["mark"], identity.event_id, identity.version):
                return identity if whole["mark"] == self._mark else None
        if looks_like_identity(text) or self._mark in text:
            raise DamagedIdentityError(
                _(
                    "Its “event” cell has been changed, so it is not clear which event it corrects. Copy that "
                    "cell from the export again, or empty it to add a new event."
                )
            )
        return None


def looks_like_identity(cell: str) -> bool:
    """Tell whether the cell is an identity, whole or damaged, of any installation. It makes no query.

    >>> looks_like_identity("rawat-kqzvbhtm-1052-3-dwxcn"), looks_like_identity("rawat-jalan")
    (True, False)
    """
    return bool(_BEGINNING.match(cell.strip().lower()))


def _text(mark: str, event_id: int, version: int) -> str:
    body = f"{PREFIX}{mark}-{event_id}-{version}"
    digest = hashlib.blake2b(body.encode(), digest_size=CHECK_LENGTH).digest()
    check = "".join(MARK_LETTERS[byte % len(MARK_LETTERS)] for byte in digest)
    return f"{body}-{check}"
