"""The words that Rawat recognises in files. The lists are in this folder's TOML files, and are model-made.

Words are separated by "|". Case, accents, spaces and punctuation do not count. Where a file has several
columns for one field, the one that comes first in its list is taken.

This package must not import Django's models, because the process that reads workbooks uses it too.
"""

import functools
import re
import tomllib
import unicodedata
from fractions import Fraction
from pathlib import Path
from typing import Any

# A column that was too narrow for its value, or one of LibreOffice's numbered errors.
_OTHER_ERRORS = re.compile(r"#{3,}|(?:Err|Erro|Error|Errore|Fehler|Fout|Błąd|Chyba|Hata|Ошибка) ?: ?5\d\d")
# The first letters of all the errors, for a quick test. The last one is Cyrillic.
_ERROR_STARTS = "#EFBCHО"  # noqa: RUF001


def is_error(cell: object) -> bool:
    """Tell whether a spreadsheet shows an error in place of a value.

    >>> is_error("#REF!"), is_error("########"), is_error("#2 pump")
    (True, True, False)
    """
    if not isinstance(cell, str):
        return False
    if cell[:1] == "#":
        return cell.casefold() in _ERRORS or bool(_OTHER_ERRORS.fullmatch(cell))
    return ":" in cell and bool(_OTHER_ERRORS.fullmatch(cell))


@functools.lru_cache(maxsize=8192)
def words_of(text: str) -> tuple[str, ...]:
    """Split a text into words, in lower case and without accents. A capital inside a word starts a new one.

    >>> words_of("Durée (machineID)")
    ('duree', 'machine', 'id')
    """
    if is_error(text):
        return (text.casefold(),)  # "#NAME?" is not the header "Name"
    plain = "".join(each for each in unicodedata.normalize("NFKD", text) if not unicodedata.combining(each))
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", plain)
    return tuple(re.findall(r"[^\W_]+", spaced.casefold()))


def fold(text: str) -> str:
    """Give the form in which the word lists hold a text.

    >>> fold("Start-Date"), fold("start date")
    ('startdate', 'startdate')
    """
    return "".join(words_of(text))


def _listed(text: str) -> list[str]:
    return [fold(phrase) for phrase in text.split("|")]


def ranked_headers(text: str) -> dict[str, int]:
    """Give each header in a list its place in the order of preference.

    >>> ranked_headers("Crew size | crew | CREW")
    {'crewsize': 0, 'crew': 1}
    """
    ranks: dict[str, int] = {}
    for rank, header in enumerate(_listed(text)):
        ranks.setdefault(header, rank)
    return ranks


def _by_word(section: dict[str, str]) -> dict[str, str]:
    """Turn a section's lists of words, which are by meaning, into the meaning of each word."""
    meanings = {}
    for meaning, text in section.items():
        for word in _listed(text):
            meanings[word] = meaning
    return meanings


def _as_written(text: str) -> list[str]:
    """Split a list whose punctuation counts, such as that of the errors."""
    return [word.strip() for word in text.split("|")]


def _read_sections() -> dict[str, Any]:
    """Read all the TOML files. Several of them may add to one section."""
    sections: dict[str, Any] = {}
    for path in sorted(Path(__file__).parent.glob("*.toml")):
        for name, section in tomllib.loads(path.read_text(encoding="utf-8")).items():
            sections.setdefault(name, {}).update(section)
    return sections


def _headers() -> dict[str, dict[str, dict[str, int]]]:
    lists = _DATA["headers"]
    # These files name a machine or a currency just as a log does.
    lists["readings"]["asset"] = lists["log"]["asset"]
    lists["fmea"]["asset"] = f"machines | {lists['log']['asset']}"
    lists["parts"]["currency"] = lists["log"]["currency"]
    headers = {}
    for subject, fields in lists.items():
        headers[subject] = {field: ranked_headers(text) for field, text in fields.items()}
    return headers


def _errors() -> set[str]:
    errors = set()
    for text in _DATA["errors"].values():
        errors.update(_as_written(text.casefold()))
    return errors


def _currencies() -> dict[str, frozenset[str]]:
    currencies = {}
    for marks, codes in _DATA["currencies"].items():
        for mark in _as_written(marks.upper()):
            currencies[mark] = frozenset(codes.split())
    return currencies


_DATA = _read_sections()
_ERRORS = _errors()
_MONTHS = _by_word(_DATA["months"])
_EMPTY = {"", *_as_written(_DATA["words"]["empty"])}
MAX_LENGTH_OF_AN_EMPTY_WORD = max(len(word) for word in _EMPTY if word != word.upper())

# For each kind of file and each field, the headers that name it, with their places in the order of preference.
# The headers of an event's details are added when Django starts: see `columns.log.details`.
HEADERS = _headers()

# Sets of folded words, by the name of their list.
HEADER_WORDS = {name: set(_listed(text)) for name, text in _DATA["header_words"].items()}
WORDS = {name: set(_listed(text)) for name, text in _DATA["words"].items()}
AND = WORDS["and"]
YES = WORDS["yes"]
NO = WORDS["no"]
TOTALS = WORDS["total"]
WEEKDAYS = WORDS["weekdays"]
PIECES = WORDS["single_pieces"] | WORDS["packs"]

# What each folded word means.
UNITS = _by_word(_DATA["units"])
UNITS_IN_CELLS = UNITS | _by_word(_DATA["units_after_a_number"])
KINDS = _by_word(_DATA["kinds"])
STATES = _by_word(_DATA["states"])
LEVELS = _by_word(_DATA["levels"])
MEASURES = _by_word(_DATA["measures"])
# The length of a period in days, and the number that a word such as "thousand" stands for.
PERIODS = {word: float(Fraction(days)) for word, days in _by_word(_DATA["periods"]).items()}
MULTIPLES = {word: int(number) for word, number in _by_word(_DATA["multiples"]).items()}

# The codes of the currencies that a sign or a name may stand for.
CURRENCIES = _currencies()
ZONES: dict[str, int] = _DATA["zones"]


def is_empty(cell: object) -> bool:
    """Tell whether the cell says nothing. An error says nothing either, but `read_rows` rejects its row.

    >>> is_empty("-"), is_empty("#REF!"), is_empty("0")
    (True, True, False)
    """
    if not isinstance(cell, str):
        return False
    if cell in _EMPTY or (len(cell) <= MAX_LENGTH_OF_AN_EMPTY_WORD and cell.lower() in _EMPTY):
        return True
    return cell[0] in _ERROR_STARTS and is_error(cell)


@functools.lru_cache(maxsize=512)
def month_named(word: str) -> int | None:
    """Give the number of the month whose name begins with this word, in any of the listed languages.

    >>> month_named("Okt"), month_named("Ma")
    (10, None)
    """
    beginning = fold(word)
    if len(beginning) < 3:
        return None
    months = {int(month) for name, month in _MONTHS.items() if name.startswith(beginning)}
    return months.pop() if len(months) == 1 else None


def is_total(text: str) -> bool:
    """Tell whether the text begins or ends with a word such as "Total". SAP marks its totals with stars."""
    if text in ("*", "**", "***"):
        return True
    words = words_of(text)
    return bool(words) and not TOTALS.isdisjoint({words[0], words[-1], "".join(words)})


def unit_of_program(headers: set[str]) -> str | None:
    """Give the unit of the durations, if these folded headers are those of a program that Rawat knows."""
    for program in _DATA["programs"].values():
        if headers.isdisjoint(_listed(program["headers"])):
            continue
        if "with" not in program or fold(program["with"]) in headers:
            return str(program["unit"])
    return None
