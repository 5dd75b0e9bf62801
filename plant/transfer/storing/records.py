"""What the rows of a log mean for the spans of a site's records."""

from collections.abc import Iterable
from datetime import date, datetime

from django.utils import timezone
from django.utils.translation import gettext as _

from plant.assets.models import Site
from plant.assets.services.spans import cover_import, end_is_in_doubt, restore_spans
from plant.downtime.services.events import stretch_of
from plant.pages import formats
from plant.timekeeping.local_time import end_of_day
from plant.transfer.choices import NOW, Choices
from plant.transfer.formats.sheets import UnreadableError
from plant.transfer.meaning.log.row import Gap, LogRow, Running

Span = tuple[datetime, datetime | None]


class Coverage:
    """The time that a file's new rows cover at one site."""

    def __init__(self, site: Site, rows: list[LogRow], running: list[Running], choices: Choices) -> None:
        self._site, self._choices = site, choices
        now = timezone.now()
        counted = [row for row in rows if not row.withdrawal_reason]
        self._stretches = [stretch_of(row, site.zone, now) for row in counted]
        if counted:
            past = [each for each in running if each.start <= now]
            self._stretches += [(each.start, min(each.end or each.start, now)) for each in past]
        self._is_kept_up = choices.records_until == NOW or any(row.still_down for row in counted)

    def __bool__(self) -> bool:
        return bool(self._stretches)

    @property
    def last_day(self) -> date:
        return max(start for start, _end in self._stretches).astimezone(self._site.zone).date()

    @property
    def end_is_in_doubt(self) -> bool:
        return end_is_in_doubt(self._site, self._last)

    @property
    def may_leave_gap(self) -> bool:
        """Whether time without records may lie between the rows and what is stored."""
        spans = self._stored_spans()
        first = min(start for start, _end in self._stretches)
        return bool(spans) and not any(_overlap(span, first, self._last) for span in spans)

    def check(self) -> None:
        until = self._until()
        if until and until <= max(start for start, _end in self._stretches):
            problem = _("The records cannot end before the last row, which is on %(day)s.")
            raise UnreadableError({"records_until": problem % {"day": formats.day(self.last_day)}})

    def store(self, gaps: Iterable[Gap]) -> list[str]:
        """Returns what the user should know. A gap stays inside the records where they covered it before."""
        before = self._stored_spans()
        remarks = cover_import(
            self._site,
            self._stretches,
            until=self._until(),
            kept_up=self._is_kept_up,
            new_span=self._choices.new_span,
        )
        for gap in gaps:
            if not any(_overlap(span, gap.start, gap.end) for span in before):
                restore_spans(self._site, _without(gap, self._stored_spans()))
        return remarks

    @property
    def _last(self) -> datetime:
        return max(end for _start, end in self._stretches)

    def _stored_spans(self) -> list[Span]:
        return list(self._site.spans.values_list("start", "end")) if self._site.pk else []

    def _until(self) -> datetime | None:
        chosen = self._choices.records_until
        return end_of_day(date.fromisoformat(chosen), self._site.zone) if chosen not in ("", NOW) else None


def _overlap(span: Span, first: datetime, last: datetime) -> bool:
    start, end = span
    return start <= last and (end is None or first <= end)


def _without(gap: Gap, spans: list[Span]) -> list[Span]:
    kept: list[Span] = []
    for start, end in spans:
        if start <= gap.start and (end is None or gap.end <= end):
            kept += [(start, gap.start), (gap.end, end)]
        else:
            kept.append((start, end))
    return kept
