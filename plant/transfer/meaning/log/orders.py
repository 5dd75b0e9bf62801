"""Tells the work orders that were carried out from those that were only planned."""

import re
from datetime import date, timedelta

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from plant.pages import formats
from plant.transfer.cells.kinds import Says, what_it_says
from plant.transfer.cells.statuses import Status, status_in
from plant.transfer.choices import Findings
from plant.transfer.columns.mapping import Mapped
from plant.transfer.formats.sheets import Cell
from plant.transfer.meaning.rows import row_list
from plant.transfer.rulings import Rulings

from .times import LogTimes

CARRIED_OUT = (Status.DONE, Status.BEGUN, Status.NOTIFIED)
# The list was exported about when its newest order was made. A plan for much later cannot have been carried out.
AFTER_THE_EXPORT = timedelta(days=31)


class Orders:
    def __init__(self, mapped: Mapped, times: LogTimes, rulings: Rulings, *, has_kinds: bool) -> None:
        self._mapped, self._times, self._rulings, self._has_kinds = mapped, times, rulings, has_kinds
        self._has_status = "status" in mapped.columns or "user_status" in mapped.columns
        self._start_is_a_plan = "plan" in mapped.hints("start")
        # Where "Unplanned" is a status, "Planned" is a kind of work, and says nothing about its progress.
        statuses = mapped.table.counts(mapped.columns["status"]) if "status" in mapped.columns else ()
        self._plans_are_kinds = any(what_it_says(status) == Says.UNPLANNED for status in statuses)
        self._last_possible_day = timezone.now().date() + timedelta(days=1)
        if self._start_is_a_plan and (newest := times.last_day_reported()):
            self._last_possible_day = min(self._last_possible_day, newest + AFTER_THE_EXPORT)
        self._cancelled: list[int] = []
        self._not_done: list[int] = []

    def leave_out(self, number: int, cells: list[Cell], kind: str) -> bool:
        status = self.status_of(cells)
        if status == Status.CANCELLED:
            self._cancelled.append(number)
            return True
        if not self._was_never_carried_out(cells, status, kind):
            return False
        self._not_done.append(number)
        return self._rulings.answer("not_done") != "keep"

    def status_of(self, cells: list[Cell]) -> Status:
        if not self._has_status:
            return Status.UNKNOWN
        return status_in(f"{self._mapped.name(cells, 'status')} {self._mapped.name(cells, 'user_status')}")

    def start_is_impossible(self, cells: list[Cell]) -> bool:
        """Whether its start is a plan for a day that had not come when the list was made."""
        return self._start_is_a_plan and self._is_ahead(self._times.day_of_start(cells))

    def conclude(self, findings: Findings) -> None:
        if self._cancelled:
            findings.remark(_("Left out as cancelled: %(rows)s.") % {"rows": row_list(self._cancelled)})
        if self._not_done:
            text = ngettext(
                "%(count)s order was planned, but not carried out.",
                "%(count)s orders were planned, but not carried out.",
                len(self._not_done),
            )
            facts = {"count": formats.exact(len(self._not_done))}
            self._rulings.conclude("not_done", text % facts, self._not_done, usually="skip")

    def _was_never_carried_out(self, cells: list[Cell], status: Status, kind: str) -> bool:
        if status == Status.DROPPED:
            return True
        if status in CARRIED_OUT or self._times.has_end(cells):
            return False
        is_breakdown = kind == "breakdown"
        has_real_start = not self._start_is_a_plan and self._times.has_start(cells)
        if status == Status.UNSTARTED and not self._plans_are_kinds:
            # A breakdown is one, though its repair may still wait.
            is_real = self._has_kinds or "failed" in self._mapped.hints("start") or self._shows_work(cells)
            return not (is_breakdown and has_real_start and is_real)
        if not self._times.has_start(cells):
            if status == Status.OPEN:
                return not (is_breakdown and self._mapped.name(cells, "reported"))
            return bool(self._mapped.name(cells, "planned_start")) and not self._shows_work(cells)
        if is_breakdown:
            return self.start_is_impossible(cells) and (status == Status.UNKNOWN or not self._has_kinds)
        if status == Status.OPEN and not self._shows_work(cells):
            return True
        return self._is_ahead(self._times.day_of_start(cells))

    def _shows_work(self, cells: list[Cell]) -> bool:
        return any(re.search("[1-9]", self._mapped.name(cells, field)) for field in ("hours", "cost"))

    def _is_ahead(self, day: date | None) -> bool:
        return day is not None and day > self._last_possible_day
