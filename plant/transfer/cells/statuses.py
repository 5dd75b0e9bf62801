"""What a cell says about how far a work order has come."""

import functools
from enum import Enum, auto

from plant.transfer.vocabulary.phrases import Phrases

_WORDS = Phrases("kinds.toml", "status_words")
_SHORT_WORDS = Phrases("kinds.toml", "short_statuses")
MAX_LETTERS = 100


class Status(Enum):
    """How far a work order has come. vocabulary/kinds.toml explains each member, under its name in lower case.

    Where a cell has words of several members, the first member counts.
    """

    CANCELLED = auto()
    DROPPED = auto()
    DONE = auto()
    BEGUN = auto()
    NOTIFIED = auto()
    UNSTARTED = auto()
    OPEN = auto()
    UNKNOWN = auto()


@functools.lru_cache(maxsize=1024)
def status_in(text: str) -> Status:
    """The status that a cell gives. SAP writes several short words in one cell.

    >>> status_in("REL CNF PRC").name, status_in("CRTD NMAT").name
    ('DONE', 'UNSTARTED')
    """
    found = _WORDS.main_meanings_in(text[:MAX_LETTERS]) | _SHORT_WORDS.meanings_of_whole(text[:MAX_LETTERS])
    for status in Status:
        if status.name.lower() in found:
            return status
    return Status.UNKNOWN
