"""Tells the work orders that were carried out from those that were only planned."""

import re
from datetime import date, timedelta
from operator import attrgetter

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from plant.pages import formats
from plant.transfer.cells.flags import yes_or_no
from plant.transfer.cells.kinds import SOMETHING_WRONG, Says, what_it_says, what_its_words_say
from plant.transfer.cells.statuses import Status, status_in
from plant.transfer.choices import Findings
from plant.transfer.columns.log.timing import has_times_of_day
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
    """Judges each row by its status and its dates, and remembers the rows that it leaves out."""

    def __init__(self, mapped: Mapped, times: LogTimes, rulings: Rulings, *, has_kinds: bool) -> None:
        self._mapped, self._times, self._rulings, self._has_kinds = mapped, times, rulings, has_kinds
        self._has_status = "status" in mapped.columns or "user_status" in mapped.columns
        self._start_is_a_plan = "plan" in mapped.hints("start")
        statuses = list(mapped.table.counts(mapped.columns["status"])) if "status" in mapped.columns else []
        # Where "Unplanned" is a status, "Planned" is a kind of work, and says nothing about its progress.
        self._plans_are_kinds = Says.UNPLANNED in map(what_it_says, statuses)
        self._status_is_a_flag = any(statuses) and mapped.columns["status"].holds_flags
        self._has_times_of_day = has_times_of_day(mapped.columns)
        self._today = timezone.now().date()
        self._last_possible_day = self._today + timedelta(days=1)
        newest = times.last_day_reported() if self._start_is_a_plan else None
        if newest:
            self._last_possible_day = min(self._last_possible_day, newest + AFTER_THE_EXPORT)
        self._cancelled: list[int] = []
        self._not_done: list[int] = []

    def leave_out(self, number: int, cells: list[Cell], kind: str) -> bool:
        """Tell whether the row is an order that was cancelled, or that was never carried out."""
        status = self.status_of(cells)
        if status == Status.CANCELLED:
            self._cancelled.append(number)
            return True
        if not self._was_never_carried_out(cells, status, kind):
            return False
        self._not_done.append(number)
        return self._rulings.answer("not_done") != "keep"

    def status_of(self, cells: list[Cell]) -> Status:
        """Read the row's status. Of two columns of statuses, the one that comes first in `Status` counts."""
        if not self._has_status:
            return Status.UNKNOWN
        status = self._mapped.name(cells, "status")
        if self._status_is_a_flag:
            return Status.DONE if yes_or_no(status) else Status.OPEN
        both = (status_in(status), status_in(self._mapped.name(cells, "user_status")))
        return min(both, key=attrgetter("value"))

    def start_is_impossible(self, cells: list[Cell]) -> bool:
        """Tell whether the row's start is a plan for a day that had not come when the list was made."""
        if not self._start_is_a_plan:
            return False
        day = self._times.day_of_start(cells)
        # A short list says little about the day of its export, so a job that is done is believed.
        if len(self._mapped.table.rows) < MIN_ROWS_TO_DATE_A_LIST and self.status_of(cells) == Status.DONE:
            return day is not None and day > self._today + timedelta(days=1)
        return self._is_ahead(day)

    def conclude(self, findings: Findings) -> None:
        """Tell the user which rows were left out."""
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
            # A breakdown did happen, even if its repair is still waiting.
            return not (is_breakdown and self._really_broke_down(cells))
        if self._times.has_end(cells):
            return False
        if not self._times.has_start(cells):
            return self._is_only_a_plan(cells, status, is_breakdown=is_breakdown)
        return self._is_not_begun(cells, status, is_breakdown=is_breakdown)

    def _is_only_a_plan(self, cells: list[Cell], status: Status, *, is_breakdown: bool) -> bool:
        """For a row that has neither a start nor an end."""
        if status == Status.OPEN:
            return not (is_breakdown and self._mapped.name(cells, "reported"))
        return bool(self._mapped.name(cells, "planned_start")) and not self._shows_work(cells)

    def _is_not_begun(self, cells: list[Cell], status: Status, *, is_breakdown: bool) -> bool:
        """For a row that has a start, but no end."""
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
        """Tell whether the row has hours or a cost above zero."""
        return any(re.search("[1-9]", self._mapped.name(cells, field)) for field in ("hours", "cost"))

    def _is_ahead(self, day: date | None) -> bool:
        return day is not None and day > self._last_possible_day
