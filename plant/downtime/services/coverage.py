"""Widens a site's spans of records, so that they cover many events that were moved."""

import bisect
from dataclasses import dataclass
from datetime import datetime
from operator import attrgetter

from plant.assets.models import RecordSpan, Site
from plant.assets.services.spans import LONG_SILENCE, cover_event
from plant.downtime.models import Event

from .validation import time_to_cover


@dataclass
class _Uncovered:
    """The time of one or several events that reaches outside the records."""

    start: datetime
    end: datetime
    still_down: bool
    # The index of the last span that begins before it, or -1, and whether it begins inside that span.
    span_index: int
    starts_inside: bool

    def is_followed_closely_by(self, later: "_Uncovered") -> bool:
        is_in_same_place = (self.span_index, self.starts_inside) == (later.span_index, later.starts_inside)
        return is_in_same_place and later.start - self.end <= LONG_SILENCE


def cover_events(*, site: Site, events: list[Event], now: datetime) -> None:
    """Bring the events inside the site's records. Events that lie near each other get one span, not one each."""
    spans = list(site.spans.all())
    periods: list[_Uncovered] = []
    for event in sorted(events, key=attrgetter("start")):
        period = _uncovered_time(event, spans, site, now)
        if period is None:
            continue
        if periods and periods[-1].is_followed_closely_by(period):
            periods[-1].end = max(periods[-1].end, period.end)
            periods[-1].still_down |= period.still_down
        else:
            periods.append(period)
    for period in periods:
        cover_event(site, period.start, period.end, still_down=period.still_down, records_kept=False)


def _uncovered_time(event: Event, spans: list[RecordSpan], site: Site, now: datetime) -> _Uncovered | None:
    """The answer is None if one span covers the whole event."""
    start, end = time_to_cover(event, site.zone, now)
    index = bisect.bisect_right(spans, start, key=attrgetter("start")) - 1
    if index < 0:
        return _Uncovered(start, end, event.still_down, index, starts_inside=False)
    span_end = spans[index].end
    if span_end is None:
        return None
    starts_inside = start <= span_end
    if starts_inside and end <= span_end and not event.still_down:
        return None
    return _Uncovered(start, end, event.still_down, index, starts_inside)
