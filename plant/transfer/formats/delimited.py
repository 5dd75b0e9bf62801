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
SAMPLE_LINES = 200
_DRAWN_LINE = re.compile(r"[-=_|+ ]{8,}\s*|```\w*\s*")
_TEXT_FORMULA = re.compile(r'="([^"]*)"')
_LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+")
# Excel's hint, which it does not show as a row.
_DECLARED_SEPARATOR = re.compile(r'"?sep=([^"\r\n])"?[,;\s]*', re.IGNORECASE)
_NUMBER = re.compile(r"\s*[\d.]+(,\d+)?\s*")


def read_delimited(text: str, guessed_encoding: str) -> Sheet:
    r"""The one sheet of a text file, whose separator is worked out from its lines.

    >>> read_delimited("Machine;Hours\nP-1;2,5\n", "").rows
    [(1, ['Machine', 'Hours']), (2, ['P-1', '2,5'])]
    """
    lines = _LINE.findall(text)
    declared = _DECLARED_SEPARATOR.fullmatch(lines[0]) if lines else None
    if declared:
        separator = declared[1]
        lines = lines[1:]
    else:
        separator = _likeliest_separator(lines)
    return Sheet("", filled(_rows(lines, separator)), separator, guessed_encoding=guessed_encoding)


def _rows(lines: list[str], separator: str) -> Iterator[Row]:
    texts = SharedTexts(_cell)
    for number, cells in enumerate(_records(lines, separator), 1):
        yield number, [texts[cell] for cell in cells]


def _cell(text: str) -> str:
    text = text.strip()
    if text.startswith('="'):
        # Some programs write ="00420", so that a spreadsheet keeps the zeros.
        formula = _TEXT_FORMULA.fullmatch(text)
        if formula:
            return formula[1]
    return unguarded(text)


def _likeliest_separator(lines: list[str]) -> str:
    """The separator that splits the most rows into the same number of cells."""
    head = list(itertools.islice(filter(str.strip, lines), SAMPLE_LINES))
    if _is_one_column_of_numbers(head):
        return ";"  # Its commas are decimal marks.
    best, best_count = ",", 0
    for separator in SEPARATORS:
        count = _count_rows_of_equal_width(head, separator)
        if count > best_count:
            best, best_count = separator, count
    return best


def _is_one_column_of_numbers(lines: list[str]) -> bool:
    return len(lines) > 1 and "," not in lines[0] and all(map(_NUMBER.fullmatch, lines[1:]))


def _count_rows_of_equal_width(lines: list[str], separator: str) -> int:
    widths = Counter(map(len, _records(lines, separator)))
    del widths[0], widths[1]
    return max(widths.values(), default=0)


def _records(lines: list[str], separator: str) -> Iterator[list[str]]:
    """Like `csv.reader`, except that a stray quote spoils one cell, and does not swallow the rows below."""
    done = 0
    while done < len(lines):
        first = done
        rest = (lines[index] for index in range(first, len(lines)))
        reader = csv.reader(rest, delimiter=separator, strict=True, skipinitialspace=separator != " ")
        try:
            for cells in reader:
                is_drawn_line = _DRAWN_LINE.fullmatch(lines[done])
                done = first + reader.line_num
                yield [] if is_drawn_line else cells
        except csv.Error:
            yield _split_leniently(lines[done], separator)
            done += 1


def _split_leniently(line: str, separator: str) -> list[str]:
    """The cells of a line whose quotes break the rules of CSV."""
    quoting: Literal[0, 3] = csv.QUOTE_NONE if line.count('"') % 2 else csv.QUOTE_MINIMAL
    try:
        return next(
            csv.reader([line], delimiter=separator, quoting=quoting, skipinitialspace=separator != " ")
        )
    except csv.Error:
        problem = _("A cell holds more than %(most)s characters, so this is not a table.")
        raise UnreadableError(problem % {"most": csv.field_size_limit()}) from None
