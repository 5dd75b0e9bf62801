"""From a mapped table to the rows of an FMEA."""

import math
import re
from dataclasses import dataclass

from django.utils.translation import gettext as _

from plant.transfer.cells.times import plain
from plant.transfer.choices import CellError, Choices, Findings, quoted
from plant.transfer.columns.mapping import Mapped
from plant.transfer.formats.sheets import Cell, text_of
from plant.transfer.vocabulary import is_empty, is_error

from .rows import SiteOf, read_rows, row_list

# From the widest to the narrowest. Worksheets merge these cells, or write them only on the first of their rows.
GROUPED = ("asset", "subsystem", "component", "function", "functional_failure", "failure_mode")
TEXTS = ("symptoms", "effect", "cause", "root_cause", "control", "action")
RATINGS = ("severity", "occurrence", "detection")
DITTO = {'"', "''", "”", "〃", '-"-', "ditto", "idem", "sda", "s.d.a."}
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
    row: int
    site: str
    names: dict[str, str]
    # The texts and ratings that the row has.
    values: dict[str, str | int]


def read_fmea(mapped: Mapped, choices: Choices, findings: Findings, site_of: SiteOf) -> list[FmeaRow]:
    places = {name: mapped.columns[name].index for name in GROUPED if name in mapped.columns}
    above: dict[str, Cell] = {}

    def read(number: int, cells: list[Cell]) -> FmeaRow | None:
        if sum(cell != "" for cell in cells) <= 3 and any(_SIGNATURE.match(text_of(cell)) for cell in cells):
            return None
        written = {name: mapped.cell(cells, name) for name in ("standard", *GROUPED, *TEXTS, *RATINGS)}
        own = _filled_down(written, above, places)
        above.update(own)
        has_more = any(not is_empty(mapped.cell(cells, name)) for name in ("failure_mode", *TEXTS, *RATINGS))
        if not has_more or (site := site_of(mapped.name(cells, "site"))) is None:
            return None  # a heading for the rows below
        if any(map(is_error, own.values())):
            raise CellError(_("It continues a cell above that shows an error. Mend that cell."))
        names = {
            name: "" if is_empty(own[name]) else " ".join(text_of(own[name]).split())
            for name in ("standard", *GROUPED)
        }
        names["asset"] = names["asset"] or choices.asset
        if not names["asset"]:
            raise CellError(_("The row names no asset."))
        if not names["failure_mode"]:
            raise CellError(_("The row names no failure mode."))
        values: dict[str, str | int] = {
            name: _rating(own[name], mapped.label(name))
            if name in RATINGS
            else text_of(own[name]).replace("\r\n", "\n")
            for name in (*TEXTS, *RATINGS)
            if not is_empty(own[name])
        }
        return FmeaRow(number, site[0], names, values)

    def is_anchored(cells: list[Cell]) -> bool:
        return any(not is_empty(mapped.cell(cells, name)) for name in ("failure_mode", "cause"))

    rows = read_rows(mapped, findings, read, is_anchored=is_anchored, amounts=(*RATINGS, "rpn"))
    _remark_on_scale(rows, findings)
    _check_products(rows, mapped, findings)
    return rows


def _ratings_of(row: FmeaRow) -> list[int]:
    return [int(row.values[name]) for name in RATINGS if name in row.values]


def _remark_on_scale(rows: list[FmeaRow], findings: Findings) -> None:
    """An AMDEC usually rates from 1 to 4, and its worst severity would pass for a mild one."""
    ratings = [rating for row in rows for rating in _ratings_of(row)]
    if len(ratings) >= MIN_RATINGS_FOR_SCALE and max(ratings) <= MIDDLE_RATING:
        remark = _(
            "No rating in the file is above %(highest)s, and Rawat's scales go up to 10. The ratings are kept as "
            "they are, so do not compare them with ones on Rawat's scales."
        )
        findings.remark(remark % {"highest": max(ratings)})


def _check_products(rows: list[FmeaRow], mapped: Mapped, findings: Findings) -> None:
    """A product that does not fit shows a slip in the file, or a rating that was read from the wrong column."""
    cells_of, differing = dict(mapped.table.rows), []
    rated = sum(name in mapped.columns for name in RATINGS)
    for row in rows:
        written, ratings = mapped.name(cells_of[row.row], "rpn"), _ratings_of(row)
        if (
            re.fullmatch(r"[0-9]{1,4}", written)
            and len(ratings) == rated
            and int(written) != math.prod(ratings)
        ):
            differing.append(row.row)
    if differing:
        remark = _("%(column)s is not the product of the ratings in %(rows)s. Rawat goes by the ratings.")
        findings.remark(remark % {"column": quoted(mapped.label("rpn")), "rows": row_list(differing)})


def _filled_down(written: dict[str, Cell], above: dict[str, Cell], places: dict[str, int]) -> dict[str, Cell]:
    """`places` are the columns of the groups, the widest first.

    An empty one continues the row above, unless the row starts a wider group to the left of it.
    """
    own = {
        name: above.get(name, "") if text_of(cell).lower() in DITTO else cell
        for name, cell in written.items()
    }
    continued: list[str] = []
    started: list[int] = []
    for name, place in places.items():
        if own[name] != "":
            started.append(place)
        elif all(place < each for each in started):
            continued.append(name)
    if "failure_mode" in continued:  # another cause of the same mode
        continued += [name for name in ("effect", "severity") if own[name] == ""]
    return own | {name: above.get(name, "") for name in continued}


def _rating(cell: Cell, column: str) -> int:
    """Such as 7, 7.0 or "7 - High"."""
    found = re.fullmatch(
        r"0?(10|[1-9])(?:[.,]0+)?(?:\s*[-–:=(·]?\s*(?!(?:to|or|atau|s/d) ?\d)[^\W\d_].*)?",
        plain(text_of(cell)),
    )
    if not found:
        problem = _("%(value)s under %(column)s is not a whole number from 1 to 10.")
        raise CellError(problem % {"value": quoted(text_of(cell)), "column": quoted(column)})
    return int(found[1])
