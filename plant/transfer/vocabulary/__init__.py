"""The words that Rawat recognises in files. The lists are in this folder's TOML files, and are model-made.

Words are separated by "|". Case, accents, spaces and punctuation do not count. Where a file has several
columns for one field, the one that comes first in its list is taken.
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
_ERROR_STARTS = "#EFBCHО"  # noqa: RUF001


def is_error(cell: object) -> bool:
    """Whether a spreadsheet shows an error in place of a value, such as #REF! or ########."""
    if not isinstance(cell, str):
        return False
    if cell[:1] == "#":
        return cell.casefold() in _ERRORS or bool(_OTHER_ERRORS.fullmatch(cell))
    return ":" in cell and bool(_OTHER_ERRORS.fullmatch(cell))


@functools.lru_cache(maxsize=8192)
def words_of(text: str) -> tuple[str, ...]:
    """In lower case and without accents. A capital inside a word starts a new one, as in "machineID"."""
    if is_error(text):
        return (text.casefold(),)  # "#NAME?" is not the header "Name"
    plain = "".join(each for each in unicodedata.normalize("NFKD", text) if not unicodedata.combining(each))
    return tuple(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", plain).casefold()))


def fold(text: str) -> str:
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
    return {word: meaning for meaning, text in section.items() for word in _listed(text)}


def _read_lists() -> dict[str, Any]:
    """Several files may add to one section."""
    sections: dict[str, Any] = {}
    for path in sorted(Path(__file__).parent.glob("*.toml")):
        for name, section in tomllib.loads(path.read_text(encoding="utf-8")).items():
            sections.setdefault(name, {}).update(section)
    return sections


_DATA = _read_lists()
_ERRORS = {word.strip().casefold() for text in _DATA["errors"].values() for word in text.split("|")}
_DATA["headers"]["readings"]["asset"] = _DATA["headers"]["log"]["asset"]
_DATA["headers"]["parts"]["currency"] = _DATA["headers"]["log"]["currency"]
_DATA["headers"]["fmea"]["asset"] = f"machines | {_DATA['headers']['log']['asset']}"

# For each kind of file and each field, the headers that name it, with their places in the order of preference.
HEADERS: dict[str, dict[str, dict[str, int]]] = {
    subject: {field: ranked_headers(text) for field, text in fields.items()}
    for subject, fields in _DATA["headers"].items()
}
HEADER_WORDS = {field: set(_listed(text)) for field, text in _DATA["header_words"].items()}
UNITS = _by_word(_DATA["units"])
UNITS_IN_CELLS = UNITS | _by_word(_DATA["units_after_a_number"])
AND = set(_listed(_DATA["words"]["and"]))
PERIODS = {word: float(Fraction(days)) for word, days in _by_word(_DATA["periods"]).items()}
KINDS = _by_word(_DATA["kinds"])
STATES = _by_word(_DATA["states"])
LEVELS = _by_word(_DATA["levels"])
YES, NO, CANCELLED, TOTALS, WEEKDAYS = (
    set(_listed(_DATA["words"][name])) for name in ("yes", "no", "cancelled", "total", "weekdays")
)
WORDS = {name: set(_listed(text)) for name, text in _DATA["words"].items()}
MEASURES = _by_word(_DATA["measures"])
PIECES = WORDS["single_pieces"] | WORDS["packs"]
MULTIPLES = {word: int(number) for word, number in _by_word(_DATA["multiples"]).items()}
CURRENCIES = {
    mark.strip().upper(): frozenset(codes.split())
    for marks, codes in _DATA["currencies"].items()
    for mark in marks.split("|")
}
ZONES: dict[str, int] = _DATA["zones"]
_EMPTY = {"", *(word.strip() for word in _DATA["words"]["empty"].split("|"))}
MAX_LENGTH_OF_AN_EMPTY_WORD = max(len(word) for word in _EMPTY if word != word.upper())
_MONTHS = _by_word(_DATA["months"])


def is_empty(cell: object) -> bool:
    """Whether the cell tells nothing. An error tells nothing either, but `read_rows` rejects its row."""
    if not isinstance(cell, str):
        return False
    if cell in _EMPTY or (len(cell) <= MAX_LENGTH_OF_AN_EMPTY_WORD and cell.lower() in _EMPTY):
        return True
    return cell[0] in _ERROR_STARTS and is_error(cell)


@functools.lru_cache(maxsize=512)
def month_named(word: str) -> int | None:
    start = fold(word)
    months = {int(month) for name, month in _MONTHS.items() if len(start) >= 3 and name.startswith(start)}
    return months.pop() if len(months) == 1 else None


def is_total(text: str) -> bool:
    words = words_of(text)
    return text in ("*", "**", "***") or bool(words and {words[0], words[-1], "".join(words)} & TOTALS)


def unit_of_program(headers: set[str]) -> str | None:
    """The unit of the durations, if these folded headers are those of a program that Rawat knows."""
    for program in _DATA["programs"].values():
        if headers & set(_listed(program["headers"])) and (
            "with" not in program or fold(program["with"]) in headers
        ):
            return str(program["unit"])
    return None
