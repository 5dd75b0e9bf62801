"""From a mapped table to the rows of an FMEA (failure mode and effects analysis)."""

import math
import re
from dataclasses import dataclass

from django.utils.translation import gettext as _

from plant.transfer.cells.times import plain
from plant.transfer.choices import CellError, Choices, Findings, quoted
from plant.transfer.columns.mapping import Mapped
from plant.transfer.formats.sheets import Cell, text_of
from plant.transfer.vocabulary import is_empty, is_error

from .rows import DITTO, MAX_CELLS_IN_A_NOTE, SiteOf, read_rows, row_list

# From the widest to the narrowest. Worksheets merge these cells, or write them only on the first of their rows.
GROUPED = ("asset", "subsystem", "component", "function", "functional_failure", "failure_mode")
TEXTS = ("symptoms", "effect", "cause", "root_cause", "control", "action")
RATINGS = ("severity", "occurrence", "detection")
# A rating may be followed by its name, but not by a second rating, as it is in "3 to 5".
_RATING = re.compile(r"0?(10|[1-9])(?:[.,]0+)?(?:\s*[-–:=(·]?\s*(?!(?:to|or|atau|s/d) ?\d)[^\W\d_].*)?")
_SIGNATURE = re.compile(
    r"(prepared|approved|checked|reviewed) by|(dibuat|disetujui|diperiksa) oleh"
    r"|(elaborado|aprobado|aprovado|revisado) por|(rédigé|réalisé|approuvé|validé|vérifié) par"
    r"|(erstellt|geprüft|freigegeben) (von|durch)",
    re.IGNORECASE,
)
# A worksheet with this many ratings, none of them above the middle of Rawat's scale, has a shorter scale.
MIN_RATINGS_FOR_SCALE = 9
MIDDLE_RATING = 5


@dataclass(frozen=True, slots=True)
class FmeaRow:
    """One cause of one failure mode."""

    row: int
    site: str
    # The performance standard and each of GROUPED. A name that the row lacks is empty.
    names: dict[str, str]
    # The texts and ratings that the row has.
    values: dict[str, str | int]


def read_fmea(mapped: Mapped, choices: Choices, findings: Findings, site_of: SiteOf) -> list[FmeaRow]:
    """The accepted rows, each with the names that it takes from the rows above it."""
    reader = _Reader(mapped, choices, site_of)
    rows = read_rows(
        mapped,
        findings,
        reader.read,
        is_anchored=reader.names_a_failure,
        amounts=(*RATINGS, "rpn"),
        rows_continue=True,
    )
    _remark_on_scale(rows, findings)
    _check_products(rows, mapped, findings)
    return rows


class _Reader:
    def __init__(self, mapped: Mapped, choices: Choices, site_of: SiteOf) -> None:
        self._mapped = mapped
        self._choices = choices
        self._site_of = site_of
        # Each field's cell in the row above, once that row has been filled down.
        self._above: dict[str, Cell] = {}

    def names_a_failure(self, cells: list[Cell]) -> bool:
        return self._has_any(cells, ("failure_mode", "cause"))

    def read(self, number: int, cells: list[Cell]) -> FmeaRow | None:
        if _is_signature(cells):
            return None
        own = self._above = self._filled_down(cells)
        if not self._has_any(cells, ("failure_mode", *TEXTS, *RATINGS)):
            return None  # The row is a heading for the rows below.
        site = self._site_of(self._mapped.name(cells, "site"))
        if site is None:
            return None
        if any(map(is_error, own.values())):
            raise CellError(
                _(
                    "This row takes a value from a cell above it, and that cell shows an error. Correct that cell."
                )
            )
        site_key, _zone = site
        return FmeaRow(number, site_key, self._names(own), self._values(own))

    def _has_any(self, cells: list[Cell], fields: tuple[str, ...]) -> bool:
        return any(not is_empty(self._mapped.cell(cells, field)) for field in fields)

    def _filled_down(self, cells: list[Cell]) -> dict[str, Cell]:
        """Each field's cell, or the one above where the row repeats or continues it."""
        own = {}
        for field in ("standard", *GROUPED, *TEXTS, *RATINGS):
            cell = self._mapped.cell(cells, field)
            is_ditto = text_of(cell).lower() in DITTO
            own[field] = self._above.get(field, "") if is_ditto else cell
        for field in self._continued_fields(own):
            own[field] = self._above.get(field, "")
        return own

    def _continued_fields(self, own: dict[str, Cell]) -> list[str]:
        """An empty group continues the row above, unless the row starts a wider group to the left of it."""
        continued = []
        leftmost_start = math.inf
        for field in GROUPED:
            column = self._mapped.columns.get(field)
            if column is None:
                continue
            if own[field] != "":
                leftmost_start = min(leftmost_start, column.index)
            elif column.index < leftmost_start:
                continued.append(field)
        if "failure_mode" in continued:
            # The row gives another cause of the same mode, which has the same effect.
            continued += [field for field in ("effect", "severity") if own[field] == ""]
        return continued

    def _names(self, own: dict[str, Cell]) -> dict[str, str]:
        names = {}
        for field in ("standard", *GROUPED):
            names[field] = "" if is_empty(own[field]) else " ".join(text_of(own[field]).split())
        names["asset"] = names["asset"] or self._choices.asset
        if not names["asset"]:
            raise CellError(_("The row names no asset."))
        if not names["failure_mode"]:
            raise CellError(_("The row names no failure mode."))
        return names

    def _values(self, own: dict[str, Cell]) -> dict[str, str | int]:
        values: dict[str, str | int] = {}
        for field in TEXTS:
            if not is_empty(own[field]):
                values[field] = text_of(own[field]).replace("\r\n", "\n")
        for field in RATINGS:
            if not is_empty(own[field]):
                values[field] = _rating(own[field], self._mapped.label(field))
        return values


def _is_signature(cells: list[Cell]) -> bool:
    filled = [cell for cell in cells if cell != ""]
    return len(filled) <= MAX_CELLS_IN_A_NOTE and any(_SIGNATURE.match(text_of(cell)) for cell in filled)


def _ratings_of(row: FmeaRow) -> list[int]:
    return [int(row.values[name]) for name in RATINGS if name in row.values]


def _remark_on_scale(rows: list[FmeaRow], findings: Findings) -> None:
    """A French FMEA (AMDEC) usually rates from 1 to 4, so its worst severity would look mild on Rawat's scale."""
    ratings = []
    for row in rows:
        ratings += _ratings_of(row)
    if len(ratings) >= MIN_RATINGS_FOR_SCALE and max(ratings) <= MIDDLE_RATING:
        remark = _(
            "No rating in the file is above %(highest)s, and Rawat's scales go up to 10. The ratings are kept as "
            "they are, so do not compare them with ones on Rawat's scales."
        )
        findings.remark(remark % {"highest": max(ratings)})


def _check_products(rows: list[FmeaRow], mapped: Mapped, findings: Findings) -> None:
    """Points out each risk priority number (RPN) that is not the product of its ratings.

    That shows a slip in the file, or a rating that was read from the wrong column.
    """
    cells_of = dict(mapped.table.rows)
    rating_count = len(mapped.columns.keys() & RATINGS)
    differing = []
    for row in rows:
        written = mapped.name(cells_of[row.row], "rpn")
        ratings = _ratings_of(row)
        can_be_checked = re.fullmatch(r"[0-9]{1,4}", written) and len(ratings) == rating_count
        if can_be_checked and int(written) != math.prod(ratings):
            differing.append(row.row)
    if differing:
        remark = _(
            "%(column)s is not the product of the ratings in %(rows)s. Rawat uses the ratings, and "
            "multiplies them itself."
        )
        findings.remark(remark % {"column": quoted(mapped.label("rpn")), "rows": row_list(differing)})


def _rating(cell: Cell, column: str) -> int:
    """The rating in a cell of the column with this label.

    >>> _rating("7 - High", "Severity")
    7
    """
    match = _RATING.fullmatch(plain(text_of(cell)))
    if not match:
        problem = _("%(value)s under %(column)s is not a whole number from 1 to 10.")
        raise CellError(problem % {"value": quoted(text_of(cell)), "column": quoted(column)})
    return int(match[1])
