"""Finds a sheet's header, which may stand under titles and take two rows."""

import re

from plant.assets.names import tidy
from plant.transfer.cells.dates import stamp_of
from plant.transfer.cells.numbers import is_number
from plant.transfer.formats.sheets import Cell, Row, text_of
from plant.transfer.vocabulary import HEADERS, UNITS, fold, words_of

HEADER_SEARCH_ROWS = 50
RATINGS = ("severity", "occurrence", "detection")
_BRACKETS = re.compile(r"[(\[\N{FULLWIDTH LEFT PARENTHESIS}].*")
_FORMAT_HINT = re.compile(r"[dmyhs]+|date|time|text|datetime")
# Words that only join others, as in "downtime in minutes".
_JOINERS = {"in", "dalam", "en", "em"}


def spellings(header: str) -> list[str]:
    """The folded header, then the same without what is in brackets, then without its unit."""
    bare = words_of(_BRACKETS.sub("", header))
    without_unit = [word for word in bare if word not in UNITS and word not in _JOINERS]
    return [
        spelling
        for spelling in dict.fromkeys([fold(header), "".join(bare), "".join(without_unit)])
        if spelling
    ]


def find_header(rows: list[Row], subject: str) -> int:
    """The place of the row that names the most fields, or else of the last row of text above the first values."""
    head = [cells for _number, cells in rows[:HEADER_SEARCH_ROWS]]
    first_values = next((place for place, cells in enumerate(head) if _is_record(cells)), len(head))
    scores = [0 if _is_record(cells) else _fields_named(cells, subject) for cells in head]
    if max(scores) > 1 or max(scores[:first_values], default=0):
        return scores.index(max(scores))
    widths = [len(cells) - cells.count("") for cells in head]
    widest = widths.index(max(widths))
    # A block of titles may have dates and numbers in it, but it is far narrower than the table.
    if not _is_record(head[widest]) and max(widths[:widest], default=0) < widths[widest] / 2:
        return widest
    return widths.index(max(widths[:first_values])) if first_values else -1


def column_names(rows: list[Row], place: int, subject: str) -> tuple[list[list[str]], int]:
    """Each column's names, and how many rows below `place` belong to the header."""
    if place < 0:
        return [], 0
    number, own = rows[place][0], _texts(rows[place][1])
    below = _texts(rows[place + 1][1]) if place + 1 < len(rows) and rows[place + 1][0] == number + 1 else []
    if _continues_header(own, below, subject):
        return _stacked(own, below, upper_first=True), 1
    above = _texts(rows[place - 1][1]) if place and rows[place - 1][0] == number - 1 else []
    named = list(filter(None, own))
    heads_a_gap = any(
        upper and not lower for upper, lower in zip(above, [*own, *[""] * len(above)], strict=False)
    )
    needs_the_row_above = len(set(named)) < len(named) or heads_a_gap
    if needs_the_row_above and sum(map(bool, above)) > 1 and not _is_record(rows[place - 1][1]):
        return _stacked(above, own, upper_first=False), 0
    return [[text] if text else [] for text in own], 0


def _fields_named(cells: list[Cell], subject: str) -> int:
    texts = {
        spelling
        for cell in cells
        if isinstance(cell, str) and len(cell) < 100
        for spelling in spellings(cell)
    }
    known = {text for headers in HEADERS[subject].values() for text in texts if text in headers}
    return min(len(known), sum(cell != "" for cell in cells))


def _continues_header(upper: list[str], lower: list[str], subject: str) -> bool:
    if subject == "fmea" and _has_ratings_under_a_band(upper, lower):
        return True
    return any(lower) and all(_is_header_text(text, subject) for text in lower if text)


def _has_ratings_under_a_band(upper: list[str], lower: list[str]) -> bool:
    """Such as G, F and D under "Criticité", whatever stands beside them.

    In a record, such letters would each have a header of their own.
    """
    places = []
    for place, text in enumerate(lower):
        if any(word in HEADERS["fmea"][rating] for word in spellings(text) for rating in RATINGS):
            places.append(place)
    tops = [upper[place] if place < len(upper) else "" for place in places]
    is_banded = len(set(tops) - {""}) < len(tops)
    return len(places) > 1 and is_banded and not any(map(is_number, lower))


def _is_header_text(text: str, subject: str) -> bool:
    word = fold(text)
    if not word or word in UNITS or _FORMAT_HINT.fullmatch(word) or _BRACKETS.fullmatch(text):
        return True
    # The first record of a list of assets can be all such words, as in "Site, Plant".
    return subject in ("log", "readings", "fmea") and any(
        word in headers for headers in HEADERS[subject].values()
    )


def _stacked(upper: list[str], lower: list[str], *, upper_first: bool) -> list[list[str]]:
    """The names of a header over two rows. An upper cell also heads the empty ones to its right."""
    names, spanning = [], ""
    for index in range(max(len(upper), len(lower))):
        top, bottom = (row[index] if index < len(row) else "" for row in (upper, lower))
        bottom = bottom if fold(bottom) else ""
        spanning = top or (spanning if bottom else "")
        if spanning and bottom and spanning != bottom:
            alone = [top, bottom] if upper_first else [bottom, top]
            names.append([f"{spanning} {bottom}", f"{bottom} {spanning}", *filter(None, alone)])
        else:
            names.append([bottom or top] if bottom or top else [])
    return names


def _texts(cells: list[Cell]) -> list[str]:
    return [tidy(text_of(cell)) for cell in cells]


def _is_record(cells: list[Cell]) -> bool:
    """Whether a row is data and not a title or header: it has values, beyond a date in a title."""
    filled = [cell for cell in cells if cell != ""]
    values = sum(
        is_number(cell) or stamp_of(cell) is not None or _is_short_figure(text_of(cell)) for cell in filled
    )
    return values >= len(filled) / 4


def _is_short_figure(text: str) -> bool:
    """Such as a time, "120 S" or "2 h"."""
    return text[:1].isdecimal() and sum(map(str.isalpha, text)) <= 4
