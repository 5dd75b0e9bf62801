"""Finds the table in a sheet: its header, its columns and the rows that hold records."""

import hashlib
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from functools import lru_cache

from django.utils.functional import cached_property
from django.utils.translation import gettext as _
from xlsxwriter.utility import xl_col_to_name

from plant.assets.names import key_of, tidy
from plant.transfer.cells.dates import stamp_of
from plant.transfer.cells.durations import is_duration
from plant.transfer.cells.flags import yes_or_no
from plant.transfer.cells.moments import times_of
from plant.transfer.cells.numbers import is_number
from plant.transfer.choices import CellError, quoted
from plant.transfer.formats.sheets import MAX_ROWS, Cell, Row, Sheet, UnreadableError, text_of, too_many_rows
from plant.transfer.vocabulary import (
    HEADER_WORDS,
    UNITS,
    fold,
    is_empty,
    is_total,
    words_of,
)
from plant.transfer.vocabulary.phrases import Phrases

from .header import NO_HEADER, column_names, find_header, spellings

# About how many rows a column is judged by.
SAMPLE = 300
MAX_LABEL_LENGTH = 100
# Where several sheets are joined, the header of the column that has the name of each row's sheet.
SHEET_COLUMN = "(sheet)"
HEADER_PHRASES = Phrases("log.toml", "header_phrases")
_PAGE = re.compile(r"(page|halaman|seite|página) \d+( ?(of|dari|von|de|sur|/) ?\d+)?", re.IGNORECASE)


@dataclass(eq=False)
class Column:
    """One column of a table. The `holds_` properties judge it by a sample of its filled cells."""

    index: int
    # Unique in its table: a repeated header is numbered, and a missing one is the column's letter.
    label: str
    # The texts that may name it. A header over two rows gives several.
    names: list[str]
    sample: list[Cell]

    def rank(self, headers: dict[str, int]) -> int | None:
        """Its position among the headers of one field, where 0 is the best. None if it is not among them."""
        for spelling in self.spellings:
            if spelling in headers:
                return headers[spelling]
        return None

    def has_header(self, headers: Collection[str]) -> bool:
        """Whether its whole header is one of these, which must be folded."""
        return any(spelling in headers for spelling in self.spellings)

    def has_word(self, words: Collection[str]) -> bool:
        """Whether its header has one of these words, which must be folded."""
        return any(word in words for word in self.words)

    @property
    def is_filled(self) -> bool:
        return bool(self.sample)

    @cached_property
    def spellings(self) -> list[str]:
        """The forms in which its header is looked up in the word lists."""
        found = []
        for name in self.names:
            found += spellings(name)
        return found

    @cached_property
    def words(self) -> tuple[str, ...]:
        return words_of(self.names[0]) if self.names else ()

    @cached_property
    def hints(self) -> set[str]:
        """The names of the lists of phrases that its header has a phrase from, such as "end" or "plan"."""
        return HEADER_PHRASES.meanings_in(self.names[0]) if self.names else set()

    @cached_property
    def unit(self) -> str | None:
        """The unit of time that its header names. Of several, the last one counts."""
        for word in reversed(self.words):
            is_lone_letter = len(word) == 1 and len(self.words) == 1
            if word in UNITS and not is_lone_letter:
                # A "j" is a French day, but an Indonesian hour.
                return "days" if word == "j" and self.is_french else UNITS[word]
        return None

    @cached_property
    def is_french(self) -> bool:
        return self.has_word(HEADER_WORDS["french"])

    @cached_property
    def holds_dates(self) -> bool:
        return self._is_mostly(_is_date)

    @cached_property
    def holds_times(self) -> bool:
        return self._is_mostly(_is_time)

    @cached_property
    def holds_ranges(self) -> bool:
        return self._is_mostly(_is_range_of_times)

    @cached_property
    def holds_times_of_day(self) -> bool:
        """Whether its dates come with a time other than midnight."""
        return self._is_mostly(_has_time_of_day)

    @cached_property
    def holds_numbers(self) -> bool:
        return self._is_mostly(is_number)

    @cached_property
    def holds_powers_of_ten(self) -> bool:
        """Whether it holds numbers such as 1, "1.000" or "100 pcs"."""
        return self._is_mostly(_is_power_of_ten)

    @cached_property
    def holds_durations(self) -> bool:
        return self._is_mostly(is_duration)

    @cached_property
    def holds_flags(self) -> bool:
        return all(yes_or_no(cell) is not None for cell in self.sample)

    @cached_property
    def holds_words(self) -> bool:
        """Whether it holds names, codes or sentences."""
        holds_values = self.holds_numbers or self.holds_dates or self.holds_times or self.holds_durations
        return bool(self.sample) and not holds_values and not self.holds_flags

    @property
    def has_leading_digits(self) -> bool:
        """Whether some cell starts with a digit, as "7 - High" does."""
        return any(text_of(cell)[:1].isdecimal() for cell in self.sample)

    @property
    def counts_the_rows(self) -> bool:
        """Whether it starts with 1 and 2. Such a column numbers the rows, whatever its header says."""
        first_texts = [text_of(cell).rstrip(".") for cell in self.sample[:2]]
        return first_texts in (["1"], ["1", "2"])

    def cell(self, cells: list[Cell]) -> Cell:
        """Its cell in a row. A row may be shorter than the header."""
        return cells[self.index] if self.index < len(cells) else ""

    def name(self, cells: list[Cell]) -> str:
        """Its cell as one line of text. A cell such as "-" gives ""."""
        return _as_name(self.cell(cells))

    def _is_mostly(self, test: Callable[[Cell], bool]) -> bool:
        return bool(self.sample) and sum(map(test, self.sample)) >= len(self.sample) / 2


def _label(names: list[str], index: int) -> str:
    if names:
        return names[0][:MAX_LABEL_LENGTH]
    return _("Column %(letter)s") % {"letter": xl_col_to_name(index)}


def _is_date(cell: Cell) -> bool:
    return stamp_of(cell) is not None


def _is_time(cell: Cell) -> bool:
    return times_of(cell) is not None


def _is_range_of_times(cell: Cell) -> bool:
    _start, end = times_of(cell) or (None, None)
    return end is not None


def _has_time_of_day(cell: Cell) -> bool:
    stamp = stamp_of(cell)
    return bool(stamp and stamp.time and stamp.time.elapsed)


def _is_power_of_ten(cell: Cell) -> bool:
    return bool(re.fullmatch(r"10*([.,]0+)*( ?[^\W\d]+)?", text_of(cell)))


@lru_cache(maxsize=1024, typed=True)
def _as_name(cell: Cell) -> str:
    return "" if is_empty(cell) else tidy(text_of(cell))


class Table:
    """The header, columns and rows of one sheet. `subject` names its kind of file, such as "log"."""

    def __init__(self, sheet: Sheet, subject: str, header_row: int | None = None) -> None:
        """Without a `header_row`, it looks for the header. A `header_row` of 0 says that there is none."""
        self.sheet = sheet
        self.subject = subject
        index = find_header(sheet.rows, subject) if header_row is None else self._index_of(header_row)
        self.header_row = 0
        self._header: list[Cell] = []
        if index != NO_HEADER:
            self.header_row, self._header = sheet.rows[index]
        names, further_header_rows = column_names(sheet.rows, index, subject)
        self.rows = sheet.rows[index + 1 + further_header_rows :]
        if len(self.rows) > MAX_ROWS:
            raise too_many_rows()

        self._sample_step = max(len(self.rows) // SAMPLE, 1)
        # Rows from all over the table, by which its columns are judged.
        self.sampled: list[list[Cell]] = []
        for _number, cells in self.rows[:: self._sample_step]:
            if not self._repeats_header(cells):
                self.sampled.append(cells)
        self.columns = self._columns(names)
        self._counts: dict[Column, Counter[str]] = {}

    @property
    def shape(self) -> str:
        """A digest that is equal for files with the same headers in the same order. Answers are remembered by it."""
        headers = [fold(column.label) for column in self.columns if column.names]
        return hashlib.sha256(repr((self.subject, headers or len(self.columns))).encode()).hexdigest()

    @property
    def usual_decimal_mark(self) -> str:
        """The decimal mark that goes with the file's separator, or "" if that tells nothing."""
        return {",": ".", ";": ","}.get(self.sheet.separator, "")

    def column_labelled(self, label: str) -> Column | None:
        """The column with exactly this label, or else one whose label differs only in case or punctuation."""
        for simplified in (str, key_of, fold):
            for column in self.columns:
                if simplified(column.label) == simplified(label):
                    return column
        return None

    def cells(self, column: Column | None) -> list[Cell]:
        """The cells of a column, from every row that is long enough to have one."""
        if column is None:
            return []
        return [cells[column.index] for _number, cells in self.rows if column.index < len(cells)]

    def counts(self, column: Column) -> Counter[str]:
        """How often each value stands in the whole column. The empty cells count as ""."""
        if column in self._counts:
            return self._counts[column]
        header = column.cell(self._header)
        cell_counts = Counter(column.cell(cells) for _number, cells in self.rows)
        counts: Counter[str] = Counter()
        for cell, count in cell_counts.items():
            if cell != header or cell == "":
                counts[_as_name(cell)] += count
        self._counts[column] = counts
        return counts

    def records(self) -> Iterator[Row]:
        """The rows, without the headers and page numbers that a report repeats on each page."""
        for row in self.rows:
            _number, cells = row
            if not self._repeats_header(cells):
                yield row

    def check_width(self, cells: list[Cell]) -> None:
        """Rejects a row of a text file that is longer than the header. A stray separator has shifted its cells."""
        if self.sheet.separator and self._header and any(cell != "" for cell in cells[len(self._header) :]):
            problem = _(
                "The row has more cells than the header. A cell probably holds a %(separator)s without quotes."
            )
            raise CellError(problem % {"separator": quoted(self.sheet.separator)})

    def _columns(self, names_by_index: list[list[str]]) -> list[Column]:
        """A column for each position that has a header or a filled cell."""
        width = max([len(names_by_index), *map(len, self.sampled)])
        columns = []
        times_seen: Counter[str] = Counter()
        for index in range(width):
            names = names_by_index[index] if index < len(names_by_index) else []
            sample = self._sample_of(index)
            if not names and not sample:
                continue
            label = _label(names, index)
            times_seen[label] += 1
            if times_seen[label] > 1:
                label = f"{label} ({times_seen[label]})"
            columns.append(Column(index, label, names, sample))
        return columns

    def _sample_of(self, index: int) -> list[Cell]:
        sample = []
        for cells in self.sampled:
            if index < len(cells) and not is_empty(cells[index]):
                sample.append(cells[index])
        if not sample and self._sample_step > 1:
            return self._filled_cells(index)
        return sample

    def _filled_cells(self, index: int) -> list[Cell]:
        """The first filled cells of a column that is filled so seldom that the sampled rows miss it."""
        filled = []
        for _number, cells in self.rows:
            if index < len(cells) and not is_empty(cells[index]) and not self._repeats_header(cells):
                filled.append(cells[index])
                if len(filled) == SAMPLE:
                    break
        return filled

    def _repeats_header(self, cells: list[Cell]) -> bool:
        """Whether the row is the header once more, or a page number."""
        first = cells[0] if cells else None
        if isinstance(first, str) and _PAGE.fullmatch(first) and not any(cells[1:]):
            return True
        return bool(self._header) and cells[: len(self._header)] == self._header

    def _index_of(self, header_row: int) -> int:
        if header_row == 0:
            return NO_HEADER
        for index, (number, _cells) in enumerate(self.sheet.rows):
            if number == header_row:
                return index
        raise UnreadableError(_("Row %(row)s is empty, so it cannot be the header.") % {"row": header_row})


def is_total_row(cells: list[Cell]) -> bool:
    """Whether some cell of the row has a word such as "Total"."""
    return any(isinstance(cell, str) and len(cell) < 80 and is_total(cell) for cell in cells)
