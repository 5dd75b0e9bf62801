"""CSV, TSV and their relatives."""

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterator
from typing import Literal

from django.utils.translation import gettext as _

from plant.pages.exports import unguarded

from .sheets import Cell, Row, Sheet, UnreadableError, filled

# In the order that settles a tie. A comma comes last because it is also a decimal mark.
SEPARATORS = "\t;|,"
_RULE = re.compile(r"[-=_|+ ]{8,}\s*|```\w*\s*")
_AS_TEXT = re.compile(r'="([^"]*)"')


def read_delimited(text: str, guessed_encoding: str) -> Sheet:
    lines = io.StringIO(text, newline="").readlines()
    if (
        lines
        and (declared := re.fullmatch(r'"?sep=(.)"?[,;\s]*', lines[0], re.IGNORECASE))
        and declared[1] != '"'
    ):
        separator, lines = declared[1], lines[1:]  # Excel's hint, which it does not show as a row
    else:
        separator = _separator(lines)
    rows: Iterator[Row] = (
        (number, [_cell(cell) for cell in cells])
        for number, cells in enumerate(_records(lines, separator), 1)
    )
    return Sheet("", filled(rows), separator, guessed_encoding=guessed_encoding)


def _cell(text: str) -> Cell:
    text = text.strip()
    if text.startswith('="') and (quoted := _AS_TEXT.fullmatch(text)):
        return quoted[1]
    return unguarded(text)


def _separator(lines: list[str]) -> str:
    """The one that splits the most rows into the same number of cells."""
    head = list(itertools.islice((line for line in lines if line.strip()), 200))
    if (
        len(head) > 1
        and "," not in head[0]
        and all(re.fullmatch(r"\s*[\d.]+(,\d+)?\s*", line) for line in head[1:])
    ):
        return ";"  # one column of numbers with decimal commas

    def score(separator: str) -> int:
        widths = Counter(len(cells) for cells in _records(head, separator) if len(cells) > 1)
        return max(widths.values(), default=0)

    scores = {separator: score(separator) for separator in SEPARATORS}
    best = max(scores, key=scores.__getitem__)
    return best if scores[best] else ","


def _records(lines: list[str], separator: str) -> Iterator[list[str]]:
    """Like `csv.reader`, except that a stray quote spoils one cell, and does not swallow the rows below."""
    done = 0
    while done < len(lines):
        first = done
        rest = (lines[index] for index in range(first, len(lines)))
        reader = csv.reader(rest, delimiter=separator, strict=True, skipinitialspace=separator != " ")
        try:
            for cells in reader:
                is_rule = _RULE.fullmatch(lines[done])
                done = first + reader.line_num
                yield [] if is_rule else cells
        except csv.Error:
            yield _loosely(lines[done], separator)
            done += 1


def _loosely(line: str, separator: str) -> list[str]:
    quoting: Literal[0, 3] = csv.QUOTE_NONE if line.count('"') % 2 else csv.QUOTE_MINIMAL
    try:
        return next(
            csv.reader([line], delimiter=separator, quoting=quoting, skipinitialspace=separator != " ")
        )
    except csv.Error:
        problem = _("A cell holds more than %(most)s characters, so this is not a table.")
        raise UnreadableError(problem % {"most": csv.field_size_limit()}) from None
