"""Keeps the spans of a site's records: the periods in which every stop was logged.

Nothing is known about the time outside the spans, so no operating hours are counted there. Spans never overlap or
touch. The last one may have no end, which means that the log is kept up to date.

The functions that take the site as a plain first argument are steps of other services. Their caller must hold the
site's lock.
"""

from collections.abc import Sequence
from datetime import datetime, timedelta

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import F, Max, Min, Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from plant.assets.models import RecordSpan, Site
from plant.assets.signals import lock_site, touch
from plant.history.tracking import with_changes
from plant.pages import formats
from plant.timekeeping.local_time import CLOCK_TOLERANCE

# If nothing was logged for longer than this, perhaps nobody kept the log during that time.
LONG_SILENCE = timedelta(days=90)


class RecordsGapError(Exception):
    """An event lies outside the spans, and only the user knows whether records were kept in between."""

    def __init__(self, start: datetime, end: datetime) -> None:
        self.start = start
        self.end = end


@transaction.atomic
def save_span(
    *,
    site: Site,
    start: datetime,
    end: datetime | None,
    span: RecordSpan | None = None,
    version: int | None = None,
) -> RecordSpan:
    """Adds a span, or changes `span`. It must not meet another span."""
    site = lock_site(site.pk)
    if end is not None and end < start:
        raise ValidationError({"end": _("The end is before the start.")})
    if start > timezone.now() + CLOCK_TOLERANCE:
        raise ValidationError({"start": _("That is in the future.")})
    if span is None:
        span = RecordSpan(site=site, start=start, end=end)
    else:
        span, _changed = with_changes(span, {"start": start, "end": end}, version=version)
    other = _spans_meeting(site, start, end).exclude(pk=span.pk).first()
    if other:
        problem = _("This meets the span that starts on %(start)s. Join the two instead.")
        raise ValidationError(problem % {"start": formats.day(other.start, site.zone)})
    span.save()
    touch(site.asset)
    return span


@transaction.atomic
def delete_span(*, span: RecordSpan) -> None:
    site = lock_site(span.site_id)
    span.delete()
    touch(site.asset)


@transaction.atomic
def join_with_next(*, span: RecordSpan) -> None:
    """Makes one span of this span, the next one, and the gap between them."""
    site = lock_site(span.site_id)
    following = site.spans.filter(start__gt=span.start).first()
    if following:
        add_to_records(site, span.start, following.end)


def add_to_records(site: Site, start: datetime, end: datetime | None) -> None:
    """Adds a period to the records, and joins it with every span that it meets."""
    spans = list(_spans_meeting(site, start, end))
    if not spans:
        RecordSpan.objects.create(site=site, start=start, end=end)
        touch(site.asset)
        return

    for span in spans:
        start = min(start, span.start)
        end = max(end, span.end) if end and span.end else None
    first, *others = spans
    joined, changed = with_changes(first, {"start": start, "end": end}, version=None)
    if changed:
        RecordSpan.objects.filter(pk__in=[span.pk for span in others]).delete()
        joined.save()
        touch(site.asset)


def cover_event(
    site: Site, start: datetime, end: datetime, *, still_down: bool, records_kept: bool | None
) -> None:
    """Extends the records so that they include one event.

    If the event starts outside every span, there is a gap between it and a neighbouring span. `records_kept` says
    whether the log was kept during that gap. If it is None, this raises `RecordsGapError` so that the user is asked.
    """
    spans = list(site.spans.all())
    if not spans:
        add_to_records(site, start, None)
        return
    if any(_is_inside(span, start) for span in spans):
        add_to_records(site, start, None if still_down else end)
        return

    gap_start, gap_end = _gap_beside(start, spans)
    if records_kept is None:
        is_shortly_before_the_records = timedelta(0) < spans[0].start - start <= LONG_SILENCE
        if not is_shortly_before_the_records:
            raise RecordsGapError(gap_start, gap_end)
        # A user who has just begun to keep a log is filling in the last few weeks.
        records_kept = True

    is_after_the_records = start > spans[-1].start
    is_kept_up_to_date = is_after_the_records and _is_recent(end)
    if records_kept:
        start, end = gap_start, max(gap_end, end)
    add_to_records(site, start, None if is_kept_up_to_date else end)


def _is_inside(span: RecordSpan, moment: datetime) -> bool:
    return span.start <= moment and (span.end is None or moment <= span.end)


def _is_recent(moment: datetime) -> bool:
    return timezone.now() - moment <= LONG_SILENCE


def _gap_beside(moment: datetime, spans: list[RecordSpan]) -> tuple[datetime, datetime]:
    """The time from the end of the previous span to the moment. If there is none, from the moment to the first span."""
    for span in reversed(spans):
        if span.end is not None and span.end <= moment:
            return span.end, moment
    return moment, spans[0].start


def cover_import(
    site: Site,
    rows: Sequence[tuple[datetime, datetime]],
    *,
    until: datetime | None = None,
    kept_up: bool = False,
    new_span: bool = False,
) -> list[str]:
    """Extends the records so that they include imported rows, and returns remarks for the user.

    Each row is a start and an end. The user may have said that the records end at `until`, or that they are
    `kept_up` to today. With neither, an existing span keeps its end unless a row is later.

    With `new_span`, the rows get a span of their own, and the time between it and the other spans stays a gap.
    """
    spans = list(site.spans.all())
    first = min(start for start, _end in rows)
    last = max(end for _start, end in rows)

    remarks = []
    if _need_their_own_span(spans, last, until) or new_span:
        add_to_records(site, first, last)
        if not kept_up and until is None:
            kept_up = _seems_kept_up(spans, last)
            if not kept_up:
                remark = _("The records of %(site)s are taken to end with the last row, on %(day)s.")
                remarks.append(remark % {"site": site, "day": formats.last_day(last, site.zone)})
    else:
        remarks += _extend_nearest_spans(site, spans, rows)
    return remarks + _set_end_of_records(site, last, until=until, kept_up=kept_up)


def _need_their_own_span(spans: list[RecordSpan], last: datetime, until: datetime | None) -> bool:
    """They do if there is no span yet, or if the user gave an end for rows that come before all the spans."""
    return not spans or (until is not None and last < spans[0].start)


def _seems_kept_up(spans: list[RecordSpan], last: datetime) -> bool:
    """A log that ends recently, with no span after it, is taken to go on until today."""
    has_later_span = any(span.start > last for span in spans)
    return _is_recent(last) and not has_later_span


def _extend_nearest_spans(
    site: Site, spans: list[RecordSpan], rows: Sequence[tuple[datetime, datetime]]
) -> list[str]:
    """Extends each span over the rows that are nearest to it. Returns a remark for each long gap that this fills."""
    remarks = []
    for span, (start, end) in _rows_by_nearest_span(spans, rows).items():
        new_end = None if span.end is None else max(end, span.end)
        add_to_records(site, min(start, span.start), new_end)
        if span.end and start > span.end:
            remarks += _remarks_on_silence(site, span.end, start)
        else:
            remarks += _remarks_on_silence(site, end, span.start)
    return remarks


def _rows_by_nearest_span(
    spans: list[RecordSpan], rows: Sequence[tuple[datetime, datetime]]
) -> dict[RecordSpan, tuple[datetime, datetime]]:
    """For each span, the first start and the last end of the rows that are nearest to it."""
    extents: dict[RecordSpan, tuple[datetime, datetime]] = {}
    for start, end in rows:
        nearest = _nearest_span(spans, start)
        first, last = extents.get(nearest, (start, end))
        extents[nearest] = (min(first, start), max(last, end))
    return extents


def _nearest_span(spans: list[RecordSpan], moment: datetime) -> RecordSpan:
    def distance(span: RecordSpan) -> timedelta:
        if moment < span.start:
            return span.start - moment
        if span.end and moment > span.end:
            return moment - span.end
        return timedelta(0)

    return min(spans, key=distance)


def _set_end_of_records(site: Site, last: datetime, *, until: datetime | None, kept_up: bool) -> list[str]:
    """Sets the end of the span in which the imported rows end, at `last`. Returns remarks for the user."""
    has_later_events = _has_event_after(site, until or last)
    span_of_last_row = _spans_meeting(site, last, last)
    if kept_up:
        add_to_records(site, last, None)
    elif until:
        end = max(until, last)
        add_to_records(site, last, end)
        if not has_later_events:
            # The span may have reached further, or have had no end.
            span_of_last_row.update(end=end, version=F("version") + 1)
            touch(site.asset)
    elif not has_later_events and span_of_last_row.filter(end=None).exists():
        return _remarks_on_silence(site, last, timezone.now())
    return []


def _remarks_on_silence(site: Site, start: datetime, end: datetime) -> list[str]:
    """A remark if this time without events is long, and otherwise none."""
    if end - start <= LONG_SILENCE:
        return []
    remark = _(
        "Nothing is logged at %(site)s from %(start)s to %(end)s, and that counts as faultless running. If no "
        "records were kept then, change the spans in the site's settings."
    )
    facts = {"site": site, "start": formats.day(start, site.zone), "end": formats.day(end, site.zone)}
    return [remark % facts]


def end_is_in_doubt(site: Site, last: datetime) -> bool:
    """Whether the user must be asked when the records end, for imported rows that end at `last`."""
    if _is_recent(last):
        return False
    span = _spans_meeting(site, last, last).first() if site.pk else None
    if span is None:
        return True
    return span.end is None and not _has_event_after(site, last)


def restore_spans(site: Site, spans: Sequence[tuple[datetime, datetime | None]]) -> None:
    """Replaces the site's spans with these, each a start and an end."""
    if list(site.spans.values_list("start", "end")) != list(spans):
        site.spans.all().delete()
        for start, end in spans:
            add_to_records(site, start, end)
        touch(site.asset)


def cover_stray_events(site: Site, former_spans: Sequence[tuple[datetime, datetime | None]]) -> bool:
    """Brings events back inside the records, if `restore_spans` left them outside. Returns whether there were any.

    `former_spans` are the spans from before. Only time that they covered is added again.
    """
    strays = site.events.filter(withdrawn=False)
    for span in site.spans.all():
        strays = strays.exclude(_starting_between(span.start, span.end))

    found_any = False
    for former_start, former_end in former_spans:
        inside = strays.filter(_starting_between(former_start, former_end))
        starts = inside.aggregate(first=Min("start"), last=Max("start"))
        if starts["first"] is None:
            continue
        found_any = True
        earlier = site.spans.filter(end__gte=former_start, end__lte=starts["first"]).last()
        later = site.spans.filter(start__gte=starts["last"], start__lte=former_end or timezone.now()).first()
        start = earlier.end if earlier and earlier.end else starts["first"]
        end = later.start if later else former_end
        add_to_records(site, start, end)
    return found_any


def _starting_between(start: datetime, end: datetime | None) -> Q:
    if end is None:
        return Q(start__gte=start)
    return Q(start__gte=start) & Q(start__lte=end)


def _has_event_after(site: Site, moment: datetime) -> bool:
    return site.events.filter(withdrawn=False, start__gt=moment).exists()


def _spans_meeting(site: Site, start: datetime, end: datetime | None) -> QuerySet[RecordSpan]:
    """The spans that overlap or touch this period."""
    spans = site.spans.filter(Q(end=None) | Q(end__gte=start))
    return spans if end is None else spans.filter(start__lte=end)
