"""When two spellings are the same name."""

import functools
import re
import unicodedata


def tidy(text: str) -> str:
    """On one line, with single spaces and composed accents."""
    return unicodedata.normalize("NFC", " ".join(text.split()))


@functools.lru_cache(maxsize=1024)
def key_of(text: str) -> str:
    """Equal for names that differ in case, spacing or letter width alone, whatever the database's locale."""
    return unicodedata.normalize("NFKC", tidy(text)).casefold()


def natural_order(text: str) -> str:
    """Sorts "Pump 2" before "Pump 10"."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(12), key_of(text))
