"""The rows of a hierarchy that describe a site: which other rows belong to them, and their spans and holidays."""

from collections import defaultdict
from datetime import datetime
from itertools import zip_longest

from django.utils import timezone
from django.utils.translation import gettext as _

from plant.assets.models import Holiday, Level, Site
from plant.assets.names import key_of
from plant.assets.services import spans, tree
from plant.assets.signals import touch
from plant.timekeeping.local_time import end_of_day
from plant.transfer.cells.moments import Moment
from plant.transfer.choices import CellError, Findings
from plant.transfer.meaning.tree.asset_rows import AssetRow

from .effects import Span

_Instants = list[datetime | None]


class SiteFinder:
    """Finds the site of each row, in a file that has a row for each of its sites."""

    def __init__(self, rows: list[AssetRow], site_rows: list[AssetRow]) -> None:
        self._site_rows = site_rows
        self._site_tags = {key_of(row.tag): row.tag for row in site_rows}
        # A tag may be used at several sites, and then has several parents.
        self._parents: dict[str, set[str]] = defaultdict(set)
        for row in rows:
            self._parents[key_of(row.tag)].add("" if row.level == Level.SITE else key_of(row.parent))

    def has_site(self, tag: str) -> bool:
        return key_of(tag) in self._site_tags

    def site_tag_of(self, row: AssetRow) -> str:
        """Take the row's site column, or the only site, or the site that its parents lead up to. It may be ""."""
        if row.level == Level.SITE:
            return row.tag
        if row.site:
            return row.site
        if len(self._site_rows) == 1:
            return self._site_rows[0].tag
        above = key_of(row.parent)
        for _step in range(tree.MAX_LEVELS):
            if above in self._site_tags or len(self._parents.get(above, ())) != 1:
                break
            [above] = self._parents[above]
        return self._site_tags.get(above, "")


def set_spans(*, site: Site, row: AssetRow, findings: Findings) -> None:
    """Replace the site's spans of records with the row's, but leave no logged event outside them."""
    starts = [_start_of(moment, site) for moment in row.moments.get("records_from", [])]
    ends = [_end_of(moment, site) for moment in row.moments.get("records_until", [])]
    if not starts and not ends:
        return
    stored = list(site.spans.values_list("start", "end"))
    starts, ends = _completed(starts, ends, stored)
    spans.restore_spans(site, _checked_spans(starts, ends))
    if spans.cover_stray_events(site, stored):
        remark = _(
            "%(site)s has events outside the file's span of records, so the records still cover those."
        )
        findings.remark(remark % {"site": site})


def add_closed_days(*, site: Site, row: AssetRow) -> list[Holiday]:
    """Add the row's own holidays that the site does not have yet, and return them."""
    known = set(site.holidays.values_list("day", flat=True))
    holidays = []
    for day, name in row.closed_days.items():
        if day not in known:
            holidays.append(Holiday(site=site, day=day, name=name))
    if holidays:
        Holiday.objects.bulk_create(holidays)
        touch(site.asset)
    return holidays


def _completed(starts: _Instants, ends: _Instants, stored: list[Span]) -> tuple[_Instants, _Instants]:
    """Where the row gives only the starts or only the ends, take the others from the stored spans."""
    if not starts:
        if not stored:
            return ends[:1], ends
        last_start, _end = stored[-1]
        return [last_start], ends
    if not ends and len(starts) == len(stored):
        return starts, [end for _start, end in stored]
    return starts, ends


def _checked_spans(starts: _Instants, ends: _Instants) -> list[Span]:
    wanted = []
    for start, end in zip_longest(starts, ends):
        if start is None:
            continue
        if start > timezone.now() or (end and end < start):
            raise CellError(_("The records must start in the past, and before they end."))
        wanted.append((start, end))
    return wanted


def _start_of(moment: Moment | None, site: Site) -> datetime | None:
    return moment.at(site.zone) if moment else None


def _end_of(moment: Moment | None, site: Site) -> datetime | None:
    """A bare date includes that day."""
    if moment is None:
        return None
    assert moment.day is not None
    return moment.at(site.zone) if moment.time else end_of_day(moment.day, site.zone)
