"""Reads the rows of a log one by one, each without looking at the others."""

from datetime import tzinfo

from django.utils.translation import gettext as _

from plant.downtime.details import DetailValue
from plant.transfer.cells.flags import yes_or_no
from plant.transfer.cells.kinds import says_more
from plant.transfer.cells.moments import times_of
from plant.transfer.cells.statuses import Status
from plant.transfer.choices import SKIP, CellError, Choices, Findings, UnsettledError, quoted
from plant.transfer.columns.log.flags import flag_of
from plant.transfer.columns.mapping import Mapped
from plant.transfer.formats.sheets import Cell
from plant.transfer.meaning.rows import SiteOf, flag_in, read_rows, row_list
from plant.transfer.rulings import Rulings

from .days import is_a_stop
from .details import SUMMED_DETAILS, DetailReader, too_long
from .kinds import Kinds, Verdict
from .orders import Orders
from .row import Log, LogRow, Running
from .states import may_be_states
from .times import LogTimes

# The longest that the names in a row may be.
MAX_LETTERS = {"asset": 200, "component": 200, "asset_name": 200, "failure_mode": 200, "withdrawn": 500}
# The fields that a row of totals may fill.
AMOUNTS = ("hours", "currency", *SUMMED_DETAILS)


class Reader:
    """Turns each row into a `LogRow`, leaves it out, or rejects it."""

    def __init__(
        self, mapped: Mapped, choices: Choices, findings: Findings, rulings: Rulings, site_of: SiteOf
    ) -> None:
        self._mapped, self._choices, self._findings, self._site_of = mapped, choices, findings, site_of
        self._times = LogTimes(mapped, choices, findings, rulings)
        self._kinds = Kinds(mapped, choices, findings)
        self._orders = Orders(mapped, self._times, rulings, has_kinds=self._kinds.are_stated)
        self._details = DetailReader(mapped, choices, findings)
        self._name_fields = [field for field in MAX_LETTERS if field in mapped.columns]
        self._running: list[Running] = []
        # The numbers of the rows that name a location in place of a machine.
        self._by_location: list[int] = []
        # SAP marks the rows in which the machine stopped, and leaves the others empty.
        flag = mapped.columns.get("stopped")
        self._empty_means_ran_on = flag is not None and all(map(yes_or_no, flag.sample))
        self._flag_is_for_breakdowns = flag is not None and flag_of(flag) is not None

    def read_all(self) -> Log:
        rows = read_rows(
            self._mapped, self._findings, self._read, is_anchored=self._is_anchored, amounts=AMOUNTS
        )
        codes = self._kinds.conclude()
        self._orders.conclude(self._findings)
        self._times.conclude({row.row for row in rows})
        self._remark_on_machines()
        return Log(rows, self._running, codes, self._kinds.are_stated)

    def _is_anchored(self, cells: list[Cell]) -> bool:
        """Tell a record from a total or a footnote. A machine and a time make a record, even without a date."""
        mapped = self._mapped
        if self._times.has_a_date(cells):
            return True
        has_time = times_of(mapped.cell(cells, "start_time"))
        return bool(mapped.name(cells, "asset") and has_time and is_a_stop(mapped, cells))

    def _read(self, number: int, cells: list[Cell]) -> LogRow | None:
        target = self._site_of(self._mapped.name(cells, "site"))
        if target is None:
            return None
        site, zone = target
        verdict = self._kinds.of(cells)
        if verdict.kind == SKIP:
            self._kinds.count(verdict, number)
            self._note_running(number, cells, verdict, site, zone)
            return None
        if self._orders.leave_out(number, cells, verdict.kind):
            return None
        try:
            row = self._event(number, cells, verdict.kind, site, zone)
        except UnsettledError:
            self._kinds.count(verdict, number)  # so that all the questions are asked at once
            raise
        self._kinds.count(verdict, number)
        return row

    def _event(self, number: int, cells: list[Cell], kind: str, site: str, zone: tzinfo) -> LogRow:
        mapped = self._mapped
        names = self._names(cells)
        details = self._details.texts(cells)
        self._fill_in_from_reason(cells, kind, names, details)
        asset = self._machine(number, cells, names.get("asset", ""))
        details |= self._details.numbers(cells)
        timing = self._times.read(number, cells, zone, distrust_start=self._orders.start_is_impossible(cells))
        details |= self._details.durations(cells)
        # In an order that is still open, a downtime of zero only means that it is not known yet.
        is_open = timing.stated_seconds == 0 and self._orders.status_of(cells) in (Status.BEGUN, Status.OPEN)
        return LogRow(
            row=number,
            site=site,
            asset=asset,
            asset_name=names.get("asset_name", ""),
            component=names.get("component", ""),
            kind=kind,
            start=timing.start,
            end=timing.end,
            date_only=timing.date_only,
            still_down=bool(flag_in(mapped.cell(cells, "still_down"))),
            disagrees=timing.disagrees,
            stated_seconds=None if is_open else timing.stated_seconds,
            stopped=self._stopped(cells, kind),
            failure_mode=names.get("failure_mode", ""),
            details=details,
            currencies=self._details.currencies(cells, details),
            withdrawal_reason=names.get("withdrawn", ""),
            was_moved_a_day=self._times.was_moved_a_day(number),
            identity=mapped.name(cells, "event"),
            ticket_closed=self._times.ticket_closed(cells, zone),
        )

    def _note_running(
        self, number: int, cells: list[Cell], verdict: Verdict, site: str, zone: tzinfo
    ) -> None:
        if not verdict.is_running:
            return
        try:
            asset = self._machine(number, cells, self._mapped.name(cells, "asset"))
            timing = self._times.read(number, cells, zone)
        except CellError:
            if may_be_states(self._mapped):
                raise  # without this row, the state before it would last too long
            return
        self._running.append(Running(number, site, asset, timing.start, timing.end))

    def _machine(self, number: int, cells: list[Cell], name: str) -> str:
        """Give the row's machine: its name, or else its location, or else the machine that the user chose."""
        if name:
            return self._with_its_number(name, cells)
        location = self._mapped.name(cells, "location")
        if location:
            self._by_location.append(number)
            return location
        if self._choices.asset:
            return self._choices.asset
        raise CellError(_("The row names no asset."))

    def _with_its_number(self, name: str, cells: list[Cell]) -> str:
        """Add what tells machines of one name apart, as in "Loom 2", "Filler (North)" or "Filler (Line 2)"."""
        mapped = self._mapped
        which = mapped.name(cells, "asset_number")
        if not which:
            return name
        column = mapped.columns["asset_number"]
        if not column.holds_numbers:
            return f"{name} ({which})"
        which = which.removesuffix(".0").lstrip("0") or "0"
        if column.hints & {"asset", "identifier"}:
            return f"{name} {which}"
        return f"{name} ({column.label} {which})"

    def _names(self, cells: list[Cell]) -> dict[str, str]:
        names = {}
        for field in self._name_fields:
            names[field] = self._mapped.name(cells, field)
            if len(names[field]) > MAX_LETTERS[field]:
                raise too_long(field, MAX_LETTERS[field])
        return names

    def _fill_in_from_reason(
        self, cells: list[Cell], kind: str, names: dict[str, str], details: dict[str, DetailValue]
    ) -> None:
        """A reason such as "Belt torn" stands in for a missing description, and for a missing failure mode."""
        columns = self._mapped.columns
        reason = self._mapped.name(cells, "reason")
        if not reason:
            return
        if not details.get("description"):
            details["description"] = reason
        if "failure_mode" in columns and columns["failure_mode"] is not columns["reason"]:
            return
        is_the_description = columns["reason"] is columns.get("description")
        if kind == "breakdown" and not is_the_description and says_more(reason):
            names["failure_mode"] = reason[: MAX_LETTERS["failure_mode"]]
        else:
            names["failure_mode"] = ""

    def _stopped(self, cells: list[Cell], kind: str) -> bool | None:
        """Say whether the machine stopped, or None if the row does not tell."""
        mapped = self._mapped
        ran_on = flag_in(mapped.cell(cells, "ran_on"))
        if ran_on is not None:
            return not ran_on
        if "stopped" not in mapped.columns or (self._flag_is_for_breakdowns and kind != "breakdown"):
            return None
        if not mapped.name(cells, "stopped"):
            return False if self._empty_means_ran_on else None
        return yes_or_no(mapped.cell(cells, "stopped"))

    def _remark_on_machines(self) -> None:
        mapped = self._mapped
        if "asset_number" in mapped.columns and "asset" in mapped.columns:
            remark = _("A machine is named by %(name)s and %(number)s together.")
            facts = {"name": quoted(mapped.label("asset")), "number": quoted(mapped.label("asset_number"))}
            self._findings.remark(remark % facts)
        if self._by_location:
            remark = _("These rows name no machine, so %(column)s is used as their machine: %(rows)s.")
            facts = {"column": quoted(mapped.label("location")), "rows": row_list(self._by_location)}
            self._findings.remark(remark % facts)
