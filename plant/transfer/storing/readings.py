"""Imports hour-meter readings."""

import bisect
from collections import defaultdict
from collections.abc import Iterator
from itertools import zip_longest
from operator import attrgetter
from typing import Any, NamedTuple

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from plant.assets.models import Asset, MeterReading
from plant.assets.services.meters import check_reading
from plant.assets.signals import touch
from plant.timekeeping.local_time import wall_clock
from plant.transfer.choices import CellError
from plant.transfer.meaning.readings import ReadingRow, read_readings

from .base import Importer, PreviewRow, Progress


class _Accepted(NamedTuple):
    reading: MeterReading
    is_duplicate: bool


class ReadingsImporter(Importer):
    """Each reading must fit between the stored readings before and after it."""

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        # By row number.
        self._accepted: dict[int, _Accepted] = {}

    def plan(self) -> None:
        rows = read_readings(self.mapped, self.choices, self.findings, self.choose_sites())
        assets = self.assets_by_site()
        by_machine: dict[Asset, list[ReadingRow]] = defaultdict(list)
        for row in rows:
            with self.rejecting(row.row):
                machine = assets[row.site].find(row.asset)
                if machine.pk is None:
                    raise CellError(_("Only a machine can have an hour meter."))
                by_machine[machine].append(row)
        stored = defaultdict(list)
        for reading in MeterReading.objects.filter(machine__in=by_machine):
            stored[reading.machine_id].append(reading)
        for machine, own in by_machine.items():
            self._fit_in(machine, sorted(own, key=attrgetter("at")), stored[machine.pk])
        self.duplicates = sum(each.is_duplicate for each in self._accepted.values())
        self.added = len(self._accepted) - self.duplicates

    def write(self, progress: Progress) -> None:
        new_readings = [each.reading for each in self._accepted.values() if not each.is_duplicate]
        self.effects.add(*MeterReading.objects.bulk_create(new_readings, batch_size=2000))
        touch(*{reading.machine for reading in new_readings})

    def preview(self) -> Iterator[PreviewRow]:
        for number, (reading, duplicate) in sorted(self._accepted.items()):
            yield {
                "row": number,
                "asset": reading.machine.tag,
                "at": f"{wall_clock(reading.at, reading.machine.site.zone):%Y-%m-%d %H:%M}",
                "hours": reading.hours,
                "new_meter": reading.new_meter,
                "duplicate": duplicate,
            }

    def _fit_in(self, machine: Asset, rows: list[ReadingRow], known: list[MeterReading]) -> None:
        """Check one machine's rows, and insert each accepted one into `known`. Both are in order of time."""
        for row, next_row in zip_longest(rows, rows[1:]):
            reading = MeterReading(
                site_id=machine.site_id, machine=machine, at=row.at, hours=row.hours, new_meter=row.new_meter
            )
            place = bisect.bisect_right(known, row.at, key=attrgetter("at"))
            before = known[place - 1] if place else None
            after = known[place] if place < len(known) else None
            if before and (before.at, before.hours) == (row.at, row.hours):
                self._accepted[row.row] = _Accepted(reading, is_duplicate=True)
                continue
            if not row.new_meter:
                last_two = known[max(place - 2, 0) : place]
                reading.new_meter = _starts_again(last_two, row, next_row)
            try:
                check_reading(reading, before=before, after=after)
            except ValidationError as error:
                self.reject(row.row, " ".join(error.messages))
                continue
            self._accept(row, reading)
            known.insert(place, reading)

    def _accept(self, row: ReadingRow, reading: MeterReading) -> None:
        self._accepted[row.row] = _Accepted(reading, is_duplicate=False)
        if reading.new_meter and not row.new_meter:
            remark = _(
                "In row %(row)s the meter of %(asset)s starts again from a lower reading, so it is "
                "taken to be a new meter."
            )
            self.findings.remark(remark % {"row": row.row, "asset": reading.machine})


def _starts_again(earlier: list[MeterReading], row: ReadingRow, next_row: ReadingRow | None) -> bool:
    """Tell a new meter from a slip of the hand: it is far lower, and the next reading carries on from it."""
    if not earlier or next_row is None:
        return False
    old_hours = earlier[-1].hours if earlier[-1].new_meter else min(reading.hours for reading in earlier)
    return row.hours < old_hours / 2 and row.hours <= next_row.hours < old_hours
