"""What the rows of a log mean for the spans of a site's records."""

from collections.abc import Iterable
from datetime import date, datetime

from django.utils import timezone
from django.utils.translation import gettext as _

from plant.assets.models import Site
from plant.assets.services.spans import cover_import, end_is_in_doubt, restore_spans
from plant.downtime.services.validation import time_to_cover
from plant.pages import formats
from plant.timekeeping.local_time import end_of_day
from plant.transfer.choices import NOW, Choices
from plant.transfer.formats.sheets import UnreadableError
from plant.transfer.meaning.log.row import Gap, LogRow, Running
from plant.transfer.storing.effects import Span


class Coverage:
    """The time that a file's new rows cover at one site. It is false if they cover none."""

    def __init__(self, site: Site, rows: list[LogRow], running: list[Running], choices: Choices) -> None:
        self._site, self._choices = site, choices
        now = timezone.now()
        counted = [row for row in rows if not row.withdrawal_reason]
        self._periods = [time_to_cover(row, site.zone, now) for row in counted]
        if counted:
            self._periods += _past_periods(running, now)
        self._is_kept_up = choices.records_until == NOW or any(row.still_down for row in counted)

    def __bool__(self) -> bool:
        return bool(self._periods)

    @property
    def last_day(self) -> date:
        return self._last_start.astimezone(self._site.zone).date()

    @property
    def end_is_in_doubt(self) -> bool:
        return end_is_in_doubt(self._site, self._last_end)

    @property
    def may_leave_gap(self) -> bool:
        """Whether time without records may lie between the rows and what is stored."""
        spans = self._stored_spans()
        first = min(start for start, _end in self._periods)
        return bool(spans) and not any(_overlap(span, first, self._last_end) for span in spans)

    def check(self) -> None:
        """Refuse a chosen end of the records that is before the last row."""
        until = self._until()
        if until and until <= self._last_start:
            problem = _("The records cannot end before the last row, which is on %(day)s.")
            raise UnreadableError({"records_until": problem % {"day": formats.day(self.last_day)}})

    def store(self, gaps: Iterable[Gap]) -> list[str]:
        """Widen the site's records, and return remarks for the user.

        The `gaps` are left out of the records, unless the records covered them before this import.
        """
        before = self._stored_spans()
        remarks = cover_import(
            self._site,
            self._periods,
            until=self._until(),
            kept_up=self._is_kept_up,
            new_span=self._choices.new_span,
        )
        for gap in gaps:
            if not any(_overlap(span, gap.start, gap.end) for span in before):
                restore_spans(self._site, _without(gap, self._stored_spans()))
        return remarks

    @property
    def _last_start(self) -> datetime:
        return max(start for start, _end in self._periods)

    @property
    def _last_end(self) -> datetime:
        return max(end for _start, end in self._periods)

    def _stored_spans(self) -> list[Span]:
        return list(self._site.spans.values_list("start", "end")) if self._site.pk else []

    def _until(self) -> datetime | None:
        chosen = self._choices.records_until
        if chosen in ("", NOW):
            return None
        return end_of_day(date.fromisoformat(chosen), self._site.zone)


def _past_periods(running: list[Running], now: datetime) -> list[tuple[datetime, datetime]]:
    """The rows in which the machine ran are no events, but they show that the log was kept at that time."""
    periods = []
    for row in running:
        if row.start <= now:
            periods.append((row.start, min(row.end or row.start, now)))
    return periods


def _overlap(span: Span, first: datetime, last: datetime) -> bool:
    start, end = span
    return start <= last and (end is None or first <= end)


def _without(gap: Gap, spans: list[Span]) -> list[Span]:
    """Cut the span that contains the gap in two."""
    kept: list[Span] = []
    for start, end in spans:
        if start <= gap.start and (end is None or gap.end <= end):
            kept += [(start, gap.start), (gap.end, end)]
        else:
            kept.append((start, end))
    return kept
