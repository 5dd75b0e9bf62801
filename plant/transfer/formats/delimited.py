"""CSV, TSV and their relatives."""

import csv
import itertools
import re
from collections import Counter
from collections.abc import Iterator
from typing import Literal

from django.utils.translation import gettext as _

from plant.pages.exports import unguarded

from .sheets import Row, Sheet, UnreadableError, filled
from .texts import SharedTexts

# In the order that settles a tie. A comma comes last because it is also a decimal mark.
SEPARATORS = "\t;|,"
_RULE = re.compile(r"[-=_|+ ]{8,}\s*|```\w*\s*")
_AS_TEXT = re.compile(r'="([^"]*)"')
_LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+")
# Excel's hint, which it does not show as a row.
_DECLARED_SEPARATOR = re.compile(r'"?sep=([^"\r\n])"?[,;\s]*', re.IGNORECASE)
_NUMBER = re.compile(r"\s*[\d.]+(,\d+)?\s*")


def read_delimited(text: str, guessed_encoding: str) -> Sheet:
    lines = _LINE.findall(text)
    if lines and (declared := _DECLARED_SEPARATOR.fullmatch(lines[0])):
        separator, lines = declared[1], lines[1:]
    else:
        separator = _separator(lines)
    return Sheet("", filled(_rows(lines, separator)), separator, guessed_encoding=guessed_encoding)


def _rows(lines: list[str], separator: str) -> Iterator[Row]:
    texts = SharedTexts(_cell)
    for number, cells in enumerate(_records(lines, separator), 1):
        yield number, [texts[cell] for cell in cells]


def _cell(text: str) -> str:
    text = text.strip()
    if text.startswith('="') and (quoted := _AS_TEXT.fullmatch(text)):
        return quoted[1]
    return unguarded(text)


def _separator(lines: list[str]) -> str:
    """The one that splits the most rows into the same number of cells."""
    head = list(itertools.islice((line for line in lines if line.strip()), 200))
    if len(head) > 1 and "," not in head[0] and all(map(_NUMBER.fullmatch, head[1:])):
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
