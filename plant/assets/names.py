"""Tidies, compares and sorts the names and tags that people type."""

import functools
import re
import unicodedata


def tidy(text: str) -> str:
    """The text on one line, with single spaces, and with each accent joined to its letter.

    >>> tidy("  Feed   pump ")
    'Feed pump'
    """
    return unicodedata.normalize("NFC", " ".join(text.split()))


@functools.lru_cache(maxsize=1024)
def key_of(text: str) -> str:
    """The form in which names are compared. It ignores case, extra spaces and full-width letters.

    Models store this key, because the way that PostgreSQL ignores case depends on its locale.

    >>> key_of("Feed  PUMP") == key_of("feed pump")
    True
    """
    return unicodedata.normalize("NFKC", tidy(text)).casefold()


def natural_order(text: str) -> str:
    """A sort key that compares the numbers in a name by their value.

    >>> sorted(["Pump 10", "Pump 2"], key=natural_order)
    ['Pump 2', 'Pump 10']
    """
    return re.sub(r"\d+", lambda digits: digits[0].zfill(12), key_of(text))
