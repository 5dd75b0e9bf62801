"""Finds a sheet's header, which may stand under titles and take two rows."""

import re
from itertools import zip_longest

from plant.assets.names import tidy
from plant.transfer.cells.dates import stamp_of
from plant.transfer.cells.numbers import is_number
from plant.transfer.formats.sheets import Cell, Row, text_of
from plant.transfer.vocabulary import HEADERS, UNITS, fold, words_of

HEADER_SEARCH_ROWS = 50
MAX_HEADER_LENGTH = 100
# In place of the header's index among the rows.
NO_HEADER = -1
RATINGS = ("severity", "occurrence", "detection")
# In these files, a row of header words below the header belongs to it. In a list of assets, such a row may be the
# first record, as "Site, Plant" is.
_MAY_HAVE_TWO_ROWS_OF_NAMES = ("log", "readings", "fmea")
_BRACKETS = re.compile(r"[(\[\N{FULLWIDTH LEFT PARENTHESIS}].*")
_FORMAT_HINT = re.compile(r"[dmyhs]+|date|time|text|datetime")
# Words that only join others, as in "downtime in minutes".
_JOINERS = {"in", "dalam", "en", "em"}


def spellings(header: str) -> list[str]:
    """The forms in which a header is looked up: whole, without what is in brackets, and without its unit.

    >>> spellings("Downtime in minutes (total)")
    ['downtimeinminutestotal', 'downtimeinminutes', 'downtime']
    """
    bare = words_of(_BRACKETS.sub("", header))
    without_unit = [word for word in bare if word not in UNITS and word not in _JOINERS]
    found = []
    for spelling in (fold(header), "".join(bare), "".join(without_unit)):
        if spelling and spelling not in found:
            found.append(spelling)
    return found


def find_header(rows: list[Row], subject: str) -> int:
    """The index of the row that names the most fields, or else of the widest row of text. It may be NO_HEADER."""
    head = [cells for _number, cells in rows[:HEADER_SEARCH_ROWS]]
    first_record = _index_of_first_record(head)
    scores = [_count_fields_named(cells, subject) for cells in head]
    if max(scores) > 1 or any(scores[:first_record]):
        return scores.index(max(scores))

    widths = [len(cells) - cells.count("") for cells in head]
    widest = widths.index(max(widths))
    # A block of titles may have dates and numbers in it, but it is far narrower than the table.
    if not _is_record(head[widest]) and max(widths[:widest], default=0) < widths[widest] / 2:
        return widest
    if first_record == 0:
        return NO_HEADER
    return widths.index(max(widths[:first_record]))


def column_names(rows: list[Row], index: int, subject: str) -> tuple[list[list[str]], int]:
    """Each column's names, and how many of the rows below the header at `index` belong to it."""
    if index == NO_HEADER:
        return [], 0
    _number, cells = rows[index]
    own = _texts(cells)
    below = _texts(_adjacent_cells(rows, index, step=1))
    if _continues_header(own, below, subject):
        return _stacked(own, below, upper_first=True), 1
    above = _adjacent_cells(rows, index, step=-1)
    if _completes_header(above, own):
        return _stacked(_texts(above), own, upper_first=False), 0
    return [_filled(text) for text in own], 0


def _index_of_first_record(rows: list[list[Cell]]) -> int:
    for index, cells in enumerate(rows):
        if _is_record(cells):
            return index
    return len(rows)


def _count_fields_named(cells: list[Cell], subject: str) -> int:
    if _is_record(cells):
        return 0
    texts: set[str] = set()
    for cell in cells:
        if isinstance(cell, str) and len(cell) < MAX_HEADER_LENGTH:
            texts.update(spellings(cell))
    known = [text for text in texts if _is_known_header(text, subject)]
    # One cell may be known under several of its spellings.
    return min(len(known), len(cells) - cells.count(""))


def _is_known_header(spelling: str, subject: str) -> bool:
    return any(spelling in headers for headers in HEADERS[subject].values())


def _adjacent_cells(rows: list[Row], index: int, *, step: int) -> list[Cell]:
    """The cells of the row directly below or above. There are none if that row is empty."""
    if not 0 <= index + step < len(rows):
        return []
    own_number, _own_cells = rows[index]
    number, cells = rows[index + step]
    return cells if number == own_number + step else []


def _completes_header(above: list[Cell], header: list[str]) -> bool:
    """Whether the row above tells equal headers apart, or names a column that has no header."""
    upper = _texts(above)
    if len(_filled(*upper)) < 2 or _is_record(above):
        return False
    named = _filled(*header)
    if len(set(named)) < len(named):
        return True
    return any(top and not bottom for top, bottom in zip_longest(upper, header))


def _continues_header(upper: list[str], lower: list[str], subject: str) -> bool:
    if subject == "fmea" and _has_ratings_under_a_band(upper, lower):
        return True
    texts = _filled(*lower)
    return bool(texts) and all(_is_header_text(text, subject) for text in texts)


def _has_ratings_under_a_band(upper: list[str], lower: list[str]) -> bool:
    """True for ratings that share one cell above them, such as G, F and D under "Criticité".

    In a record, such letters would each have a header of their own.
    """
    tops = []
    for top, bottom in zip_longest(upper, lower, fillvalue=""):
        if _names_a_rating(bottom):
            tops.append(top)
    is_banded = len(set(tops) - {""}) < len(tops)
    return len(tops) > 1 and is_banded and not any(map(is_number, lower))


def _names_a_rating(text: str) -> bool:
    written = set(spellings(text))
    return any(not written.isdisjoint(HEADERS["fmea"][rating]) for rating in RATINGS)


def _is_header_text(text: str, subject: str) -> bool:
    word = fold(text)
    if not word or word in UNITS or _FORMAT_HINT.fullmatch(word) or _BRACKETS.fullmatch(text):
        return True
    return subject in _MAY_HAVE_TWO_ROWS_OF_NAMES and _is_known_header(word, subject)


def _stacked(upper: list[str], lower: list[str], *, upper_first: bool) -> list[list[str]]:
    """The names of a header over two rows. An upper cell also heads the empty ones to its right."""
    names = []
    band = ""
    for top, written_bottom in zip_longest(upper, lower, fillvalue=""):
        bottom = written_bottom if fold(written_bottom) else ""
        if top or not bottom:
            band = top
        if band and bottom and band != bottom:
            alone = _filled(top, bottom) if upper_first else _filled(bottom, top)
            names.append([f"{band} {bottom}", f"{bottom} {band}", *alone])
        else:
            names.append(_filled(bottom or top))
    return names


def _filled(*texts: str) -> list[str]:
    return [text for text in texts if text]


def _texts(cells: list[Cell]) -> list[str]:
    return [tidy(text_of(cell)) for cell in cells]


def _is_record(cells: list[Cell]) -> bool:
    """Whether a row is data, and not a title or a header. At least a quarter of its cells are then values."""
    filled = [cell for cell in cells if cell != ""]
    return sum(map(_is_value, filled)) >= len(filled) / 4


def _is_value(cell: Cell) -> bool:
    """True for a number, a date, and a short figure such as "08:30", "120 S" or "2 h"."""
    if is_number(cell) or stamp_of(cell) is not None:
        return True
    text = text_of(cell)
    return text[:1].isdecimal() and sum(map(str.isalpha, text)) <= 4
