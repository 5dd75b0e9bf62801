"""From a mapped table to the rows of a log."""

from collections import Counter
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from unicodedata import normalize

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from plant.assets.names import key_of
from plant.transfer.cells.dates import stamp_of
from plant.transfer.cells.durations import seconds_in
from plant.transfer.cells.moments import times_of
from plant.transfer.cells.numbers import Numbers
from plant.transfer.choices import SKIP, CellError, Choices, Findings, Question, UnsettledError, quoted
from plant.transfer.columns.fields import FIELDS
from plant.transfer.columns.log_fields import FLAGS
from plant.transfer.columns.mapping import Mapped
from plant.transfer.formats.sheets import Cell, UnreadableError, text_of
from plant.transfer.meaning.money import Amounts
from plant.transfer.meaning.rows import SiteOf, flag_in, read_rows, row_list, unread_columns
from plant.transfer.vocabulary import CANCELLED, KINDS, YES, fold, words_of

from .days import is_a_stop
from .durations import ask_unit
from .times import LogTimes

KIND_CHOICES = ("breakdown", "renewal", "planned", "other", SKIP)
MAX_CODES = 60
LONGEST = {
    "asset": 200,
    "component": 200,
    "asset_name": 200,
    "failure_mode": 200,
    "description": 10_000,
    "cause": 2000,
    "action": 2000,
    "withdrawn": 500,
}


@dataclass(slots=True)
class LogRow:
    row: int
    site: str
    asset: str
    asset_name: str
    component: str
    kind: str
    start: datetime
    end: datetime | None
    date_only: bool
    still_down: bool
    disagrees: bool
    failure_mode: str
    description: str
    cause: str
    action: str
    cost: Decimal | None
    currencies: tuple[str, ...]
    crew_size: int | None
    waiting_hours: float | None
    withdrawal_reason: str

    @property
    def hours(self) -> float | None:
        return None if self.end is None else (self.end - self.start).total_seconds() / 3600


def read_log(mapped: Mapped, choices: Choices, findings: Findings, site_of: SiteOf) -> list[LogRow]:
    reader = _Reader(mapped, choices, findings, site_of)
    rows = read_rows(
        mapped,
        findings,
        reader.read,
        is_anchored=reader.has_start,
        amounts=("hours", "cost", "currency", "waiting_hours"),
    )
    reader.kinds.conclude()
    _remark_on_unread(mapped, rows, findings)
    if reader.cancelled:
        findings.remark(_("Left out as cancelled: %(rows)s.") % {"rows": row_list(reader.cancelled)})
    return rows


def _remark_on_unread(mapped: Mapped, rows: list[LogRow], findings: Findings) -> None:
    """A column that is passed over may be the one that says which rows are no breakdowns."""
    unread = unread_columns(mapped)
    if "kind" not in mapped.columns and (worded := [each.label for each in unread if not each.holds_numbers]):
        remark = _(
            "No column gives the kind of stop, so every row is a breakdown. These are not read: %(columns)s."
        )
        findings.remark(remark % {"columns": ", ".join(map(quoted, worded[:12]))})
    for flag in (
        each for each in unread if FLAGS.get(fold(each.label)) == FLAGS["breakdown"] and each.holds_flags
    ):
        marked = {
            number
            for number, cells in mapped.table.rows
            if fold("".join(map(text_of, cells[flag.index : flag.index + 1]))) in YES
        }
        if unmarked := [row.row for row in rows if row.kind == "breakdown" and row.row not in marked]:
            remark = _(
                "By their type these are breakdowns, but %(column)s does not mark them: %(rows)s. "
                "If the machine kept running, choose that column as the kind of stop."
            )
            findings.remark(remark % {"column": quoted(flag.label), "rows": row_list(unmarked)})


class _Reader:
    def __init__(self, mapped: Mapped, choices: Choices, findings: Findings, site_of: SiteOf) -> None:
        self._mapped, self._choices, self._site_of = mapped, choices, site_of
        self._times = LogTimes(mapped, choices, findings)
        self._costs = Amounts(mapped, "cost", choices, findings)
        mark = mapped.table.usual_decimal_mark
        self._crews, self._waits = (
            Numbers(mapped.label(field), mapped.cells(field), choices, findings, usual_mark=mark)
            for field in ("crew_size", "waiting_hours")
        )
        self._findings = findings
        self.kinds = _Kinds(mapped, choices, findings)
        self.cancelled: list[int] = []

    def has_start(self, cells: list[Cell]) -> bool:
        """A machine and a time are enough: without its date, such a row is wrong, and is no footnote."""
        mapped = self._mapped
        return stamp_of(self._times.start_cell(cells)) is not None or bool(
            mapped.name(cells, "asset")
            and times_of(mapped.cell(cells, "start_time"))
            and is_a_stop(mapped, cells)
        )

    def read(self, number: int, cells: list[Cell]) -> LogRow | None:
        mapped = self._mapped
        site = self._site_of(mapped.name(cells, "site"))
        if site is None:
            return None
        if CANCELLED.intersection(words_of(mapped.name(cells, "status"))):
            self.cancelled.append(number)
            return None
        code = mapped.name(cells, "kind")
        if self.kinds.meaning(code) == SKIP:
            self.kinds.count(code)
            return None
        texts = {field: self._text(cells, field) for field in LONGEST if field in mapped.columns}
        asset = texts.get("asset") or self._choices.asset
        if not asset:
            raise CellError(_("The row names no asset."))
        cost, crew_size = self._costs.rounded(cells), self._crews.read(mapped.cell(cells, "crew_size"))
        if crew_size is not None and not (0 <= crew_size <= 1000 and crew_size == int(crew_size)):
            raise CellError(_("The crew size must be a whole number from 0 to 1,000."))
        try:
            timing = self._times.read(cells, site[1])
        except UnsettledError:
            self.kinds.count(code)  # so that all the questions are asked at once
            raise
        self.kinds.count(code)
        waiting = seconds_in(mapped.cell(cells, "waiting_hours"), self._waits, self._waiting_unit)
        kind = self.kinds.meaning(code)
        if kind is None:
            raise UnsettledError
        still_down = bool(flag_in(mapped.cell(cells, "still_down")))
        return LogRow(
            row=number,
            site=site[0],
            asset=asset,
            asset_name=texts.get("asset_name", ""),
            component=texts.get("component", ""),
            kind=kind,
            start=timing.start,
            end=timing.end,
            date_only=timing.date_only,
            still_down=still_down,
            disagrees=timing.disagrees,
            failure_mode=texts.get("failure_mode", ""),
            description=texts.get("description", ""),
            cause=texts.get("cause", ""),
            action=texts.get("action", ""),
            cost=cost,
            currencies=self._costs.currencies(cells) if cost else (),
            crew_size=None if crew_size is None else int(crew_size),
            waiting_hours=None if waiting is None else waiting / 3600,
            withdrawal_reason=texts.get("withdrawn", ""),
        )

    def _text(self, cells: list[Cell], field: str) -> str:
        if field in ("description", "cause", "action"):
            text = (
                normalize("NFC", text_of(self._mapped.cell(cells, field)))
                .replace("\r\n", "\n")
                .replace("\r", "\n")
            )
        else:
            text = self._mapped.name(cells, field)
        if len(text) > LONGEST[field]:
            problem = _("“%(field)s” is longer than %(most)s characters.")
            raise CellError(problem % {"field": FIELDS["log"][field], "most": LONGEST[field]})
        return text

    def _waiting_unit(self) -> str:
        column = self._mapped.columns["waiting_hours"]
        return (
            column.unit
            or self._choices.unit
            or self._findings.settled.get("unit")
            or ask_unit(column.label, self._findings)
        )


class _Kinds:
    """What the values of the type column mean."""

    def __init__(self, mapped: Mapped, choices: Choices, findings: Findings) -> None:
        self._label, self._findings = mapped.label("kind"), findings
        told = {**choices.remembered.get("kinds", {}), **choices.kinds}
        if wrong := set(told.values()) - set(KIND_CHOICES):
            problem = _("%(kind)s is not a kind. The kinds are: %(kinds)s.")
            raise UnreadableError(problem % {"kind": quoted(wrong.pop()), "kinds": ", ".join(KIND_CHOICES)})
        self._told = {_key(code): kind for code, kind in told.items()}
        self._flag = FLAGS.get(fold(self._label))
        self._meanings: dict[str, str | None] = {}
        self._counts: Counter[str] = Counter()

    def meaning(self, code: str) -> str | None:
        if code not in self._meanings:
            if self._flag:
                usual = self._flag[0] if fold(code) in YES else self._flag[1]
            else:
                usual = KINDS.get(fold(code)) if code else "breakdown"
            self._meanings[code] = self._told.get(_key(code), usual)
        return self._meanings[code]

    def count(self, code: str) -> None:
        self._counts[code] += 1

    def conclude(self) -> None:
        if not self._label:
            return
        spelling: dict[str, str] = {}
        counts: Counter[str] = Counter()
        for code, count in self._counts.items():
            counts[spelling.setdefault(_key(code), code)] += count
        unknown = [code for code, _count in counts.most_common() if self.meaning(code) is None]
        if len(unknown) > MAX_CODES:
            question = _(
                "%(column)s has %(count)s different values, so it does not seem to be the kind of stop. "
                "Which column is, if any?"
            )
            self._findings.ask(
                Question(
                    "column",
                    question % {"column": quoted(self._label), "count": len(counts)},
                    "columns",
                    "kind",
                )
            )
            return
        self._findings.settled["codes"] = [
            (code, count, self.meaning(code)) for code, count in counts.most_common(200)
        ]
        for code in unknown:
            question = ngettext(
                "What kind of stop is %(code)s (%(count)s row)?",
                "What kind of stop is %(code)s (%(count)s rows)?",
                counts[code],
            ) % {"code": quoted(code) if code else _("an empty cell"), "count": counts[code]}
            self._findings.ask(Question("kind", question, "kinds", code, KIND_CHOICES))
        if (
            counts[""]
            and self.meaning("") == "breakdown"
            and "" not in self._told
            and fold(self._label) != "kind"
        ):
            self._findings.remark(
                _("Rows with nothing under %(column)s are taken as breakdowns.")
                % {"column": quoted(self._label)}
            )
        if skipped := sum(count for code, count in counts.items() if self.meaning(code) == SKIP):
            self._findings.remark(
                ngettext(
                    "%(count)s row is left out because of its kind.",
                    "%(count)s rows are left out because of their kind.",
                    skipped,
                )
                % {"count": skipped}
            )


def _key(code: str) -> str:
    return key_of(code).rstrip(".")
