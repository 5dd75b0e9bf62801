"""Tells the work orders that were carried out from those that were only planned."""

import re
from datetime import date, timedelta

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from plant.pages import formats
from plant.transfer.cells.flags import yes_or_no
from plant.transfer.cells.kinds import SOMETHING_WRONG, Says, what_it_says, what_its_words_say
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
MIN_ROWS_TO_DATE_A_LIST = 50


class Orders:
    def __init__(self, mapped: Mapped, times: LogTimes, rulings: Rulings, *, has_kinds: bool) -> None:
        self._mapped, self._times, self._rulings, self._has_kinds = mapped, times, rulings, has_kinds
        self._has_status = "status" in mapped.columns or "user_status" in mapped.columns
        self._start_is_a_plan = "plan" in mapped.hints("start")
        # Where "Unplanned" is a status, "Planned" is a kind of work, and says nothing about its progress.
        statuses = mapped.table.counts(mapped.columns["status"]) if "status" in mapped.columns else ()
        self._plans_are_kinds = any(what_it_says(status) == Says.UNPLANNED for status in statuses)
        self._status_is_a_flag = any(statuses) and mapped.columns["status"].holds_flags
        start = mapped.columns.get("start")
        self._has_times_of_day = "start_time" in mapped.columns or bool(start and start.holds_times_of_day)
        self._today = timezone.now().date()
        self._last_possible_day = self._today + timedelta(days=1)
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
        status = self._mapped.name(cells, "status")
        if self._status_is_a_flag:
            return Status.DONE if yes_or_no(status) else Status.OPEN
        both = (status_in(status), status_in(self._mapped.name(cells, "user_status")))
        return min(both, key=lambda each: each.value)

    def start_is_impossible(self, cells: list[Cell]) -> bool:
        """Whether its start is a plan for a day that had not come when the list was made."""
        if not self._start_is_a_plan:
            return False
        day = self._times.day_of_start(cells)
        # A short list says little about the day of its export, so a job that is done is believed.
        if len(self._mapped.table.rows) < MIN_ROWS_TO_DATE_A_LIST and self.status_of(cells) == Status.DONE:
            return day is not None and day > self._today + timedelta(days=1)
        return self._is_ahead(day)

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
        if status in CARRIED_OUT:
            return False
        is_breakdown = kind == "breakdown"
        if status == Status.DROPPED or (status == Status.UNSTARTED and not self._plans_are_kinds):
            # A breakdown is one, though its repair may still wait.
            return not (is_breakdown and self._really_broke_down(cells))
        if self._times.has_end(cells):
            return False
        if not self._times.has_start(cells):
            if status == Status.OPEN:
                return not (is_breakdown and self._mapped.name(cells, "reported"))
            return bool(self._mapped.name(cells, "planned_start")) and not self._shows_work(cells)
        if is_breakdown:
            return self.start_is_impossible(cells) and (status == Status.UNKNOWN or not self._has_kinds)
        if status == Status.OPEN and not self._shows_work(cells):
            return True
        return self._is_ahead(self._times.day_of_start(cells))

    def _really_broke_down(self, cells: list[Cell]) -> bool:
        """Without a column of kinds, a row that is only planned is no breakdown unless something shows it."""
        if self._start_is_a_plan or not self._times.has_start(cells):
            return False
        if self._has_kinds or "failed" in self._mapped.hints("start") or self._shows_work(cells):
            return True
        if self._times.has_end(cells) and self._has_times_of_day:
            return True
        return what_its_words_say(self._mapped.name(cells, "description")) in SOMETHING_WRONG

    def _shows_work(self, cells: list[Cell]) -> bool:
        return any(re.search("[1-9]", self._mapped.name(cells, field)) for field in ("hours", "cost"))

    def _is_ahead(self, day: date | None) -> bool:
        return day is not None and day > self._last_possible_day
