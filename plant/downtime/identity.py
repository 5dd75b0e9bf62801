"""The text by which a row of the export is known again, such as rawat-kqzvbhtm-1052-3-dwxcn.

It holds this installation's mark, the event's id, its version at the export, and a check on those three.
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
_WHOLE = re.compile(rf"{PREFIX}([a-z]+)-([0-9]{{1,18}})-([0-9]{{1,10}})-[a-z]+")
# "Rawat" is an everyday word in an Indonesian log, so the prefix alone proves nothing.
_BEGINNING = re.compile(rf"{PREFIX}([{MARK_LETTERS}]{{6}}|\w+-[0-9]+-[0-9]+-[a-z])")


@dataclass(frozen=True, slots=True)
class Identity:
    event_id: int
    version: int


class DamagedIdentityError(ValidationError):
    """The text was an identity once, and has been mistyped, cut short or filled down by a spreadsheet."""


class Identities:
    """Writes and reads any number of identities, for the one query that making it takes."""

    def __init__(self) -> None:
        self._mark = installation_mark()

    def text_of(self, event_id: int, version: int) -> str:
        return _text(self._mark, event_id, version)

    def parse(self, cell: str) -> Identity | None:
        """None for another installation's, and for text that is no identity. A damaged one is refused."""
        text = cell.strip().lower()
        if whole := _WHOLE.fullmatch(text):
            mark, identity = whole[1], Identity(int(whole[2]), int(whole[3]))
            if text == _text(mark, identity.event_id, identity.version):
                return identity if mark == self._mark else None
        if looks_like_identity(text) or self._mark in text:
            raise DamagedIdentityError(
                _(
                    "Its “event” cell has been changed, so it is not clear which event it corrects. Copy that "
                    "cell from the export again, or empty it to add a new event."
                )
            )
        return None


def looks_like_identity(cell: str) -> bool:
    """Whole or damaged, and of any installation. It makes no query."""
    return bool(_BEGINNING.match(cell.strip().lower()))


def _text(mark: str, event_id: int, version: int) -> str:
    body = f"{PREFIX}{mark}-{event_id}-{version}"
    digest = hashlib.blake2b(body.encode(), digest_size=CHECK_LENGTH).digest()
    check = "".join(MARK_LETTERS[byte % len(MARK_LETTERS)] for byte in digest)
    return f"{body}-{check}"
