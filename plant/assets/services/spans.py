"""The spans that a site's records cover. Outside them nothing is known, so no hours are counted there."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import F, Max, Min, Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from plant.assets.models import RecordSpan, Site
from plant.assets.signals import lock_site, touch
from plant.history.tracking import edited
from plant.pages import formats
from plant.timekeeping.local_time import CLOCK_SLACK

# A log with nothing in it for longer than this may not have been kept.
LONG_SILENCE = timedelta(days=90)


class RecordsGapError(Exception):
    """An event lies outside the spans, and only the user knows whether records were kept in between."""

    def __init__(self, start: datetime, end: datetime) -> None:
        self.start, self.end = start, end


@transaction.atomic
def save_span(
    *,
    site: Site,
    start: datetime,
    end: datetime | None,
    span: RecordSpan | None = None,
    version: int | None = None,
) -> RecordSpan:
    site = lock_site(site.pk)
    if end is not None and end < start:
        raise ValidationError({"end": _("The end is before the start.")})
    if start > timezone.now() + CLOCK_SLACK:
        raise ValidationError({"start": _("That is in the future.")})
    if span is None:
        span = RecordSpan(site=site, start=start, end=end)
    else:
        span, _changed = edited(span, {"start": start, "end": end}, version=version)
    if other := _meeting(site, start, end).exclude(pk=span.pk).first():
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
    site = lock_site(span.site_id)
    if later := site.spans.filter(start__gt=span.start).first():
        add_to_records(site, span.start, later.end)


def add_to_records(site: Site, start: datetime, end: datetime | None) -> None:
    """Makes one span of this stretch and those that it meets. The caller holds the site's lock."""
    met = list(_meeting(site, start, end))
    ends = [end, *(span.end for span in met)]
    start = min([start, *(span.start for span in met)])
    end = None if None in ends else max(filter(None, ends))
    if not met:
        RecordSpan.objects.create(site=site, start=start, end=end)
    else:
        kept, changed = edited(met[0], {"start": start, "end": end}, version=None)
        if not changed:
            return
        RecordSpan.objects.filter(pk__in=[span.pk for span in met[1:]]).delete()
        kept.save()
    touch(site.asset)


def cover_event(
    site: Site, start: datetime, end: datetime, *, still_down: bool, records_kept: bool | None
) -> None:
    """Brings one event inside the records, raising `RecordsGapError` if `records_kept` must be asked."""
    spans = list(site.spans.all())
    recent = timezone.now() - end <= LONG_SILENCE
    if not spans:
        add_to_records(site, start, None)
        return
    if any(span.start <= start <= (span.end or start) for span in spans):
        add_to_records(site, start, None if still_down else end)
        return

    before = [span.end for span in spans if span.end is not None and span.end <= start]
    if before:
        gap = (before[-1], start)
    else:
        gap = (start, spans[0].start)
        # Someone who has just begun is filling in the last few weeks.
        if records_kept is None and spans[0].start - start <= LONG_SILENCE:
            records_kept = True
    if records_kept is None:
        raise RecordsGapError(*gap)
    if records_kept:
        start, end = gap[0], max(gap[1], end)
    is_latest = len(before) == len(spans)
    add_to_records(site, start, None if is_latest and recent else end)


def cover_import(
    site: Site,
    rows: Sequence[tuple[datetime, datetime]],
    *,
    until: datetime | None = None,
    kept_up: bool = False,
    new_span: bool = False,
) -> list[str]:
    """Stretches the records over imported rows, each a start and an end. Returns what the user should know.

    The records end at `until`, or are `kept_up` to today. With neither, a span that exists keeps its end
    where it can. With `new_span`, the time between the rows and the other spans stays a gap.
    """
    spans = list(site.spans.all())
    first, last = min(start for start, _end in rows), max(end for _start, end in rows)
    remarks = []
    if not spans or new_span or (until and last < spans[0].start):
        is_latest = not any(span.start > last for span in spans)
        kept_up = kept_up or (until is None and is_latest and timezone.now() - last <= LONG_SILENCE)
        add_to_records(site, first, last)
        if not kept_up and until is None:
            remarks.append(
                _("The records of %(site)s are taken to end with the last row, on %(day)s.")
                % {"site": site, "day": formats.last_day(last, site.zone)}
            )
    else:
        for span, (start, end) in _by_nearest_span(spans, rows).items():
            add_to_records(site, min(start, span.start), span.end and max(end, span.end))
            remarks += _on_silence(
                site, *((span.end, start) if span.end and start > span.end else (end, span.start))
            )

    later_events = site.events.filter(withdrawn=False, start__gt=until or last).exists()
    if kept_up:
        add_to_records(site, last, None)
    elif until:
        add_to_records(site, last, max(until, last))
        if not later_events:
            _meeting(site, last, last).update(end=max(until, last), version=F("version") + 1)
            touch(site.asset)
    elif not later_events and _meeting(site, last, last).filter(end=None).exists():
        remarks += _on_silence(site, last, timezone.now())
    return remarks


def end_is_in_doubt(site: Site, last: datetime) -> bool:
    """Whether to ask when the records end, for imported rows that end at `last`."""
    if timezone.now() - last <= LONG_SILENCE:
        return False
    span = _meeting(site, last, last).first() if site.pk else None
    return span is None or (
        span.end is None and not site.events.filter(withdrawn=False, start__gt=last).exists()
    )


def restore_spans(site: Site, spans: Sequence[tuple[datetime, datetime | None]]) -> None:
    """Makes these the site's spans. The caller holds the site's lock."""
    if list(site.spans.values_list("start", "end")) != list(spans):
        site.spans.all().delete()
        for start, end in spans:
            add_to_records(site, start, end)
        touch(site.asset)


def cover_stray_events(site: Site, former_spans: Sequence[tuple[datetime, datetime | None]]) -> bool:
    """After the spans were replaced: brings back, for the events now outside, the records that they lay in."""
    strays = site.events.filter(withdrawn=False)
    for span in site.spans.all():
        strays = strays.exclude(Q(start__gte=span.start) & (Q(start__lte=span.end) if span.end else Q()))
    found = False
    for start, end in former_spans:
        inside = strays.filter(Q(start__gte=start) & (Q(start__lte=end) if end else Q()))
        reach = inside.aggregate(first=Min("start"), last=Max("start"))
        if reach["first"]:
            found = True
            earlier = site.spans.filter(end__gte=start, end__lte=reach["first"]).last()
            later = site.spans.filter(start__gte=reach["last"], start__lte=end or timezone.now()).first()
            add_to_records(
                site,
                earlier.end if earlier and earlier.end else reach["first"],
                later.start if later else end,
            )
    return found


def _on_silence(site: Site, start: datetime, end: datetime) -> list[str]:
    if end - start <= LONG_SILENCE:
        return []
    remark = _(
        "Nothing is logged at %(site)s from %(start)s to %(end)s, and that counts as faultless running. If no "
        "records were kept then, change the spans in the site's settings."
    )
    return [
        remark % {"site": site, "start": formats.day(start, site.zone), "end": formats.day(end, site.zone)}
    ]


def _by_nearest_span(
    spans: list[RecordSpan], rows: Sequence[tuple[datetime, datetime]]
) -> dict[RecordSpan, tuple[datetime, datetime]]:
    """For each span, the first start and the last end of the rows that are nearest to it."""
    reach: dict[RecordSpan, tuple[datetime, datetime]] = {}
    for start, end in rows:
        nearest = min(
            spans, key=lambda span: max(span.start - start, start - (span.end or start), timedelta())
        )
        first, last = reach.get(nearest, (start, end))
        reach[nearest] = (min(first, start), max(last, end))
    return reach


def _meeting(site: Site, start: datetime, end: datetime | None) -> QuerySet[RecordSpan]:
    found = site.spans.filter(Q(end=None) | Q(end__gte=start))
    return found if end is None else found.filter(start__lte=end)
