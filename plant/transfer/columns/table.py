"""Finds the table in a sheet: its header, its columns and the rows that hold records."""

import hashlib
import re
from collections import Counter
from collections.abc import Callable, Iterator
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

from .header import column_names, find_header, spellings

SAMPLE = 300
# Where several sheets are joined, the header of the column that has the name of each row's sheet.
SHEET_COLUMN = "(sheet)"
HEADER_PHRASES = Phrases("log.toml", "header_phrases")
_PAGE = re.compile(r"(page|halaman|seite|página) \d+( ?(of|dari|von|de|sur|/) ?\d+)?", re.IGNORECASE)


@dataclass(eq=False)
class Column:
    index: int
    # Unique in its table: a repeated header is numbered, and a missing one is the column's letter.
    label: str
    # The texts that may name it. A header over two rows gives several.
    names: list[str]
    sample: list[Cell]

    def rank(self, headers: dict[str, int]) -> int | None:
        """Its place in the order of preference of one field, if it has one."""
        return next((headers[each] for each in self.spellings if each in headers), None)

    @cached_property
    def spellings(self) -> list[str]:
        return [spelling for name in self.names for spelling in spellings(name)]

    @cached_property
    def words(self) -> tuple[str, ...]:
        return words_of(self.names[0]) if self.names else ()

    @cached_property
    def hints(self) -> set[str]:
        """The names of the lists of phrases that its header has a phrase from, such as "end" or "plan"."""
        return HEADER_PHRASES.meanings_in(self.names[0]) if self.names else set()

    @cached_property
    def unit(self) -> str | None:
        """The unit that its header names."""
        words = [word for word in self.words if word in UNITS and (len(word) > 1 or len(self.words) > 1)]
        return ("days" if words[-1] == "j" and self.is_french else UNITS[words[-1]]) if words else None

    @cached_property
    def is_french(self) -> bool:
        return bool(HEADER_WORDS["french"] & set(self.words))

    @cached_property
    def holds_dates(self) -> bool:
        return self._mostly(lambda cell: stamp_of(cell) is not None)

    @cached_property
    def holds_times(self) -> bool:
        return self._mostly(lambda cell: times_of(cell) is not None)

    @cached_property
    def holds_ranges(self) -> bool:
        return self._mostly(lambda cell: bool((times := times_of(cell)) and times[1]))

    @cached_property
    def holds_times_of_day(self) -> bool:
        """Whether its dates come with a time other than midnight."""
        return self._mostly(
            lambda cell: bool((stamp := stamp_of(cell)) and stamp.time and stamp.time.elapsed)
        )

    @cached_property
    def holds_numbers(self) -> bool:
        return self._mostly(is_number)

    @cached_property
    def holds_powers_of_ten(self) -> bool:
        """Such as 1, "1.000" or "100 pcs"."""
        return self._mostly(lambda cell: bool(re.fullmatch(r"10*([.,]0+)*( ?[^\W\d]+)?", text_of(cell))))

    @cached_property
    def holds_durations(self) -> bool:
        return self._mostly(is_duration)

    @cached_property
    def holds_flags(self) -> bool:
        return all(yes_or_no(cell) is not None for cell in self.sample)

    @cached_property
    def holds_words(self) -> bool:
        """Names, codes or sentences."""
        holds_values = self.holds_numbers or self.holds_dates or self.holds_times or self.holds_durations
        return bool(self.sample) and not holds_values and not self.holds_flags

    def cell(self, cells: list[Cell]) -> Cell:
        return cells[self.index] if self.index < len(cells) else ""

    def name(self, cells: list[Cell]) -> str:
        """Its cell as one line of text, in which "-" and the like are nothing."""
        return _as_name(self.cell(cells))

    def _mostly(self, test: Callable[[Cell], bool]) -> bool:
        return bool(self.sample) and sum(map(test, self.sample)) >= len(self.sample) / 2


@lru_cache(maxsize=1024, typed=True)
def _as_name(cell: Cell) -> str:
    return "" if is_empty(cell) else tidy(text_of(cell))


class Table:
    def __init__(self, sheet: Sheet, subject: str, header_row: int | None = None) -> None:
        self.sheet, self.subject = sheet, subject
        place = find_header(sheet.rows, subject) if header_row is None else self._place_of(header_row)
        self.header_row = sheet.rows[place][0] if place >= 0 else 0
        self._header = sheet.rows[place][1] if place >= 0 else []
        names, skipped = column_names(sheet.rows, place, subject)
        self.rows = sheet.rows[place + 1 + skipped :]
        if len(self.rows) > MAX_ROWS:
            raise too_many_rows()

        step = max(len(self.rows) // SAMPLE, 1)
        sampled = [cells for _number, cells in self.rows[::step] if not self._repeats_header(cells)]
        # Rows from all over the table, by which its columns are judged.
        self.sampled = sampled
        self._counts: dict[Column, Counter[str]] = {}
        width = max([len(names), *map(len, sampled)])
        self.columns: list[Column] = []
        seen: Counter[str] = Counter()
        for index in range(width):
            own = names[index] if index < len(names) else []
            sample = [cells[index] for cells in sampled if index < len(cells) and not is_empty(cells[index])]
            if not sample and step > 1:
                sample = self._filled_cells(index)
            if own or sample:
                label = own[0][:100] if own else _("Column %(letter)s") % {"letter": xl_col_to_name(index)}
                seen[label] += 1
                self.columns.append(
                    Column(index, label if seen[label] == 1 else f"{label} ({seen[label]})", own, sample)
                )

    @property
    def shape(self) -> str:
        """Equal for files with the same headers in the same order."""
        headers = [fold(column.label) for column in self.columns if column.names]
        return hashlib.sha256(repr((self.subject, headers or len(self.columns))).encode()).hexdigest()

    @property
    def usual_decimal_mark(self) -> str:
        return {",": ".", ";": ","}.get(self.sheet.separator, "")

    def column_labelled(self, label: str) -> Column | None:
        for same in (str, key_of, fold):
            if found := [column for column in self.columns if same(column.label) == same(label)]:
                return found[0]
        return None

    def cells(self, column: Column | None) -> list[Cell]:
        if column is None:
            return []
        return [cells[column.index] for _number, cells in self.rows if column.index < len(cells)]

    def counts(self, column: Column) -> Counter[str]:
        """How often each value stands in the whole column. The empty cells count as ""."""
        if column not in self._counts:
            counts: Counter[str] = Counter()
            for cell, count in Counter(column.cell(cells) for _number, cells in self.rows).items():
                if cell != column.cell(self._header) or cell == "":
                    counts["" if is_empty(cell) else tidy(text_of(cell))] += count
            self._counts[column] = counts
        return self._counts[column]

    def records(self) -> Iterator[Row]:
        """The rows, less the headers and page numbers that a report repeats on each page."""
        return (row for row in self.rows if not self._repeats_header(row[1]))

    def check_width(self, cells: list[Cell]) -> None:
        """In a text file, a separator inside a cell shifts all the cells after it."""
        if self.sheet.separator and self._header and any(cell != "" for cell in cells[len(self._header) :]):
            problem = _(
                "The row has more cells than the header. A cell probably holds a %(separator)s without quotes."
            )
            raise CellError(problem % {"separator": quoted(self.sheet.separator)})

    def _filled_cells(self, index: int) -> list[Cell]:
        """For a column that is filled so seldom that the sampled rows miss it."""
        filled = []
        for _number, cells in self.rows:
            if index < len(cells) and not is_empty(cells[index]) and not self._repeats_header(cells):
                filled.append(cells[index])
                if len(filled) == SAMPLE:
                    break
        return filled

    def _repeats_header(self, cells: list[Cell]) -> bool:
        is_footer = (
            isinstance(cells[0], str) and _PAGE.fullmatch(cells[0]) and not any(cells[1:]) if cells else False
        )
        return bool(is_footer) or (bool(self._header) and cells[: len(self._header)] == self._header)

    def _place_of(self, header_row: int) -> int:
        if header_row == 0:
            return -1
        for place, (number, _cells) in enumerate(self.sheet.rows):
            if number == header_row:
                return place
        raise UnreadableError(_("Row %(row)s is empty, so it cannot be the header.") % {"row": header_row})


def is_total_row(cells: list[Cell]) -> bool:
    return any(isinstance(cell, str) and len(cell) < 80 and is_total(cell) for cell in cells)
