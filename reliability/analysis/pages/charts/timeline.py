"""The timeline on an asset's page: a mark for each event, in a row for each asset."""

from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta, tzinfo
from typing import NamedTuple

from django.urls import reverse
from django.utils.translation import gettext as _

from plant.assets.models import Asset
from plant.downtime.models import EventQuerySet, Kind
from plant.pages import formats

from .figures import GREEN, GREY, RED, SKY, Figure, Trace, figure, text

# The colour and the symbol of each kind of event.
MARKERS = {
    Kind.BREAKDOWN: (RED, "circle"),
    Kind.RENEWAL: (GREEN, "diamond"),
    Kind.PLANNED: (SKY, "square"),
    Kind.OTHER: (GREY, "x"),
}


class Mark(NamedTuple):
    """The few fields of an event that are drawn. Reading a thousand whole events would slow the page."""

    id: int
    asset_id: int
    kind: str
    start: datetime
    end: datetime | None
    date_only: bool
    still_down: bool
    description: str

    @property
    def hours(self) -> float | None:
        if self.end is None:
            return None
        return (self.end - self.start) / timedelta(hours=1)


def latest_marks(events: EventQuerySet, count: int) -> list[Mark]:
    rows = events.select_related(None).values_list(*Mark._fields)[:count]
    return [Mark._make(row) for row in rows]


def timeline_chart(marks: Sequence[Mark], assets: Mapping[int, Asset], zone: tzinfo) -> Figure | None:
    if not marks:
        return None
    asset_ids = sorted({mark.asset_id for mark in marks}, key=lambda pk: assets[pk].path)
    traces = []
    for kind in MARKERS:
        of_kind = [mark for mark in marks if mark.kind == kind]
        if of_kind:
            traces.append(_trace(kind, of_kind, asset_ids, zone))
    y_axis = {
        "tickvals": list(range(len(asset_ids))),
        "ticktext": [text(assets[pk].name, 20) for pk in asset_ids],
        "range": [len(asset_ids) - 0.5, -0.5],
        "zeroline": False,
    }
    return figure(traces, x={"type": "date"}, y=y_axis, height=120 + 28 * len(asset_ids), showlegend=True)


def _trace(kind: Kind, marks: list[Mark], asset_ids: list[int], zone: tzinfo) -> Trace:
    colour, symbol = MARKERS[kind]
    # Reversing the route once is much quicker than reversing it for each event.
    address = reverse("event", args=[0]).replace("/0/", "/{}/")
    return {
        "type": "scatter",
        "mode": "markers",
        "name": str(kind.label),
        "x": [f"{mark.start.astimezone(zone):%Y-%m-%d %H:%M}" for mark in marks],
        "y": [asset_ids.index(mark.asset_id) for mark in marks],
        "hovertext": [_hover_text(mark, zone) for mark in marks],
        "hoverinfo": "text",
        "customdata": [address.format(mark.id) for mark in marks],
        "marker": {
            "color": colour,
            "symbol": symbol,
            "opacity": 0.75,
            "size": [_size(mark) for mark in marks],
        },
    }


def _size(mark: Mark) -> float:
    """In pixels, from 7 to 20."""
    hours = mark.hours or 0
    return float(round(7 + min(3 * hours**0.5, 13), 1))


def _hover_text(mark: Mark, zone: tzinfo) -> str:
    lines = [formats.day(mark.start, zone) if mark.date_only else formats.moment(mark.start, zone)]
    if mark.still_down:
        lines.append(_("still down"))
    elif mark.end:
        lines.append(formats.hours(mark.hours))
    if mark.description:
        lines.append(text(mark.description, 60))
    return "<br>".join(lines)
