"""Imports hour-meter readings."""

import bisect
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from plant.assets.models import Asset, MeterReading
from plant.assets.services.meters import check_reading
from plant.assets.signals import touch
from plant.timekeeping.local_time import wall_clock
from plant.transfer.choices import CellError
from plant.transfer.meaning.readings import ReadingRow, read_readings

from .base import Importer, Progress


class ReadingsImporter(Importer):
    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        # By row number, and whether each is stored already.
        self._accepted: dict[int, tuple[MeterReading, bool]] = {}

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
            self._fit_in(machine, sorted(own, key=lambda row: row.at), stored[machine.pk])
        self.duplicates = sum(duplicate for _reading, duplicate in self._accepted.values())
        self.added = len(self._accepted) - self.duplicates

    def write(self, progress: Progress) -> None:
        fresh = [reading for reading, duplicate in self._accepted.values() if not duplicate]
        self.effects.add(*MeterReading.objects.bulk_create(fresh, batch_size=2000))
        touch(*{reading.machine for reading in fresh})

    def preview(self) -> Iterator[dict[str, Any]]:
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
        for index, row in enumerate(rows):
            reading = MeterReading(
                site_id=machine.site_id, machine=machine, at=row.at, hours=row.hours, new_meter=row.new_meter
            )
            place = bisect.bisect_right(known, row.at, key=lambda each: each.at)
            before, after = known[place - 1] if place else None, known[place] if place < len(known) else None
            if before and (before.at, before.hours) == (row.at, row.hours):
                self._accepted[row.row] = (reading, True)
                continue
            replaced = not row.new_meter and _starts_again(
                known[max(place - 2, 0) : place], rows[index : index + 2]
            )
            reading.new_meter = row.new_meter or replaced
            try:
                check_reading(reading, before=before, after=after)
            except ValidationError as error:
                self.reject(row.row, " ".join(error.messages))
                continue
            if replaced:
                remark = _(
                    "In row %(row)s the meter of %(asset)s starts again from a lower reading, so it is "
                    "taken to be a new meter."
                )
                self.findings.remark(remark % {"row": row.row, "asset": machine})
            known.insert(place, reading)
            self._accepted[row.row] = (reading, False)


def _starts_again(before: list[MeterReading], rows: list[ReadingRow]) -> bool:
    """A slip of the hand is one low reading. A new meter is far lower, and the next reading carries on from it."""
    if not before or len(rows) < 2:
        return False
    old = before[-1].hours if before[-1].new_meter else min(reading.hours for reading in before)
    return rows[0].hours < old / 2 and rows[0].hours <= rows[1].hours < old
