"""Imports events, with the sites, machines and components that they name."""

import copy
from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

from plant.assets.local_time import end_of_day, wall_clock
from plant.assets.models import Asset, Level, Site
from plant.assets.names import key_of, tidy
from plant.assets.services.spans import cover_import, end_is_in_doubt
from plant.assets.services.tree import store_new_assets
from plant.assets.signals import touch
from plant.downtime.models import Event, FailureMode
from plant.downtime.modes import modes_by_key
from plant.downtime.services import check_timing, correct_event, stretch_of
from plant.history.bulk import copy_in, new_ids
from plant.pages import formats
from plant.transfer.choices import NOW
from plant.transfer.formats.sheets import UnreadableError
from plant.transfer.meaning.log.reader import LogRow, read_log
from plant.transfer.meaning.rows import row_list

from .base import Importer, Progress
from .duplicates import Match, fingerprint, stored_matches
from .matching import NewAsset, SiteAssets

CHUNK = 5000
COPIED = (
    "kind",
    "start",
    "end",
    "date_only",
    "still_down",
    "description",
    "cause",
    "action",
    "cost",
    "crew_size",
    "waiting_hours",
    "withdrawal_reason",
)
COLUMNS = ("id", "site", "asset", "failure_mode", "withdrawn", "fingerprint", *COPIED)


class LogImporter(Importer):
    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.rows: list[tuple[LogRow, Asset]] = []
        self.new_assets: list[NewAsset] = []
        # The day of the last row, where the user should be asked whether the records end there.
        self.proposed_end: date | None = None
        # Whether time without records may lie between the rows and what is stored.
        self.may_leave_gap = False
        self._matches: dict[int, Match] = {}
        self._assets: dict[str, SiteAssets] = {}
        self._now = timezone.now()

    def plan(self) -> None:
        rows = read_log(self.mapped, self.choices, self.findings, self.choose_sites())
        self._assets = self.assets_by_site(may_add=self.user is None or self.user.is_admin)
        for row in self.in_their_sites_currency(rows):
            assets = self._assets[row.site]
            with self.rejecting(row.row):
                asset = assets.find(row.asset, row.component, row.asset_name)
                check_timing(row, assets.lineage(asset), assets.site.zone, self._now)
                assets.count_row(asset)
                self.rows.append((row, asset))

        for key, of_site in self._by_site(self.rows).items():
            matches, edited = stored_matches(self.sites[key], of_site)
            self._matches.update(matches)
            if edited:
                remark = _(
                    "These start together with a stored event but differ from it, and are added as well: %(rows)s. "
                    "If they are corrections, they would count twice: undo the earlier import first."
                )
                self.findings.remark(remark % {"rows": row_list(edited)})
            self._assets[key].point_out_likenesses()
            self.new_assets += self._assets[key].new_assets()
        self.updated = sum(match.completes for match in self._matches.values())
        self.duplicates = len(self._matches) - self.updated
        self.added = len(self.rows) - len(self._matches)
        self._consider_the_records()
        if disagreeing := [row.row for row, _asset in self.rows if row.disagrees]:
            remark = _("The duration differs from end minus start, and the end was taken: %(rows)s.")
            self.findings.remark(remark % {"rows": row_list(disagreeing)})

    def write(self, progress: Progress) -> None:
        done = 0
        for key, of_site in self._by_site(self.rows).items():
            site = self.store_site(key)
            self.effects.note_spans(site, "before")
            new_assets = [each.asset for each in self._assets[key].new_assets()]
            store_new_assets(new_assets)
            self.effects.add(*new_assets)
            fresh = [(row, asset) for row, asset in of_site if row.row not in self._matches]
            modes = self._modes(site, {row.failure_mode: None for row, _asset in fresh if row.failure_mode})
            for first in range(0, len(fresh), CHUNK):
                chunk = fresh[first : first + CHUNK]
                ids = new_ids(Event, len(chunk))
                copy_in(
                    Event,
                    COLUMNS,
                    (_values(pk, site, *each, modes) for pk, each in zip(ids, chunk, strict=True)),
                )
                self.effects.add_ids(Event, ids)
                done += len(chunk)
                progress(done / self.added)
            if stretches := self._stretches(site, fresh):
                kept_up = self.choices.records_until == NOW or any(row.still_down for row, _asset in fresh)
                for remark in cover_import(
                    site, stretches, until=self._until(site), kept_up=kept_up, new_span=self.choices.new_span
                ):
                    self.findings.remark(remark)
            self._complete([row for row, _asset in of_site if row.row in self._matches])
            touch(*{asset.pk: asset for _row, asset in fresh}.values())
            self.effects.note_spans(site, "after")

    def summary(self) -> dict[str, Any]:
        return {
            **super().summary(),
            "hours": sum(row.hours or 0 for row, _asset in self.rows),
            "disagreements": sum(row.disagrees for row, _asset in self.rows),
            "new_assets": [
                {
                    "tag": each.asset.tag,
                    "level": each.asset.level,
                    "rows": each.rows,
                    "like": each.like and each.like.tag,
                }
                for each in self.new_assets
            ],
        }

    def preview(self) -> Iterator[dict[str, Any]]:
        for row, asset in self.rows:
            lineage = self._assets[row.site].lineage(asset)
            start = wall_clock(row.start, self.sites[row.site].zone)
            match = self._matches.get(row.row)
            named = lineage[-2] if row.component and asset.level == Level.COMPONENT else asset
            yield {
                "row": row.row,
                "asset": named.tag,
                "component": asset.name if named is not asset else None,
                "kind": row.kind,
                "start": f"{start:%Y-%m-%d}" if row.date_only else f"{start:%Y-%m-%d %H:%M}",
                "hours": row.hours,
                "still_down": row.still_down,
                "failure_mode": row.failure_mode,
                "description": row.description,
                "duplicate": match is not None and not match.completes,
                "updates": match is not None and match.completes,
            }

    def _by_site(self, rows: list[tuple[LogRow, Asset]]) -> dict[str, list[tuple[LogRow, Asset]]]:
        grouped = defaultdict(list)
        for each in rows:
            grouped[each[0].site].append(each)
        return grouped

    def _stretches(self, site: Site, rows: list[tuple[LogRow, Asset]]) -> list[tuple[datetime, datetime]]:
        return [stretch_of(row, site.zone, self._now) for row, _asset in rows if not row.withdrawal_reason]

    def _consider_the_records(self) -> None:
        fresh = [each for each in self.rows if each[0].row not in self._matches]
        for key, of_site in self._by_site(fresh).items():
            site = self.sites[key]
            if not (stretches := self._stretches(site, of_site)):
                continue
            first, last = min(start for start, _end in stretches), max(end for _start, end in stretches)
            last_day = max(row.start for row, _asset in of_site).astimezone(site.zone).date()
            if end_is_in_doubt(site, last):
                self.proposed_end = max(last_day, self.proposed_end or last_day)
            if (until := self._until(site)) and until <= max(start for start, _end in stretches):
                problem = _("The records cannot end before the last row, which is on %(day)s.")
                raise UnreadableError({"records_until": problem % {"day": formats.day(last_day)}})
            spans = list(site.spans.all()) if site.pk else []
            if spans and not any(
                span.start <= last and (span.end is None or first <= span.end) for span in spans
            ):
                self.may_leave_gap = True
            if site.pk is None and not self.choices.time_zone:
                remark = _(
                    "The new site %(site)s keeps UTC, since no time zone was given. Its settings can change that."
                )
                self.findings.remark(remark % {"site": site})

    def _until(self, site: Site) -> datetime | None:
        chosen = self.choices.records_until
        return end_of_day(date.fromisoformat(chosen), site.zone) if chosen and chosen != NOW else None

    def _modes(self, site: Site, names: dict[str, None]) -> dict[str, FailureMode]:
        by_key = modes_by_key(site)
        for name in names:
            by_key.setdefault(key_of(name), FailureMode(site=site, name=tidy(name), key=key_of(name)))
        self.effects.add(
            *FailureMode.objects.bulk_create(
                [mode for mode in by_key.values() if not mode.pk], batch_size=CHUNK
            )
        )
        return {name: by_key[key_of(name)] for name in names}

    def _complete(self, rows: list[LogRow]) -> None:
        """Gives an end to the stops that had none when an earlier version of the file was imported."""
        for row in rows:
            if (match := self._matches[row.row]).completes:
                event = Event.objects.get(pk=match.event_id)
                ended = correct_event(
                    event=copy.copy(event), end=row.end, still_down=False, records_kept=False
                )
                self.effects.change(event, ended, ["end", "still_down"])


def _values(pk: int, site: Site, row: LogRow, asset: Asset, modes: dict[str, FailureMode]) -> tuple[Any, ...]:
    mode_id = modes[row.failure_mode].pk if row.failure_mode else None
    mark = fingerprint(asset.pk, row, site.zone)
    return (
        pk,
        site.pk,
        asset.pk,
        mode_id,
        bool(row.withdrawal_reason),
        mark,
        *(getattr(row, name) for name in COPIED),
    )
