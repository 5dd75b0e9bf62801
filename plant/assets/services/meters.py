"""Hour-meter readings."""

from datetime import datetime

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from plant.assets.models import Asset, Level, MeterReading
from plant.assets.signals import lock_site, touch
from plant.history.tracking import check_fields, edited
from plant.pages import formats
from plant.timekeeping.local_time import CLOCK_SLACK

# A reading that has only its date can be up to a day off, and so seem to have run faster than time.
READING_SLACK_HOURS = 24


@transaction.atomic
def save_reading(
    *,
    machine: Asset,
    at: datetime,
    hours: float,
    new_meter: bool = False,
    reading: MeterReading | None = None,
    version: int | None = None,
) -> MeterReading:
    """Adds a reading, or corrects `reading`. Adding one that is already there changes nothing."""
    lock_site(machine.site_id)
    values = {"at": at, "hours": hours, "new_meter": new_meter}
    if reading is not None:
        reading, _changed = edited(reading, values, version=version)
    elif same := machine.readings.filter(**values).first():
        return same
    else:
        reading = MeterReading(site_id=machine.site_id, machine=machine, **values)
    others = machine.readings.exclude(pk=reading.pk)
    check_reading(reading, before=others.filter(at__lte=at).last(), after=others.filter(at__gt=at).first())
    reading.save()
    touch(machine)
    return reading


@transaction.atomic
def delete_reading(*, reading: MeterReading) -> None:
    lock_site(reading.site_id)
    if reading.new_meter and (after := reading.machine.readings.filter(at__gt=reading.at).first()):
        # The change of meter still happened.
        after, _changed = edited(after, {"new_meter": True}, version=None)
        after.save()
    reading.delete()
    touch(reading.machine)


def check_reading(reading: MeterReading, *, before: MeterReading | None, after: MeterReading | None) -> None:
    """Refuses what no meter could have shown between the readings on either side."""
    if reading.machine.level != Level.MACHINE:
        raise ValidationError({"machine": _("Only a machine can have an hour meter.")})
    check_fields(reading)
    if reading.at > timezone.now() + CLOCK_SLACK:
        raise ValidationError({"at": _("That is in the future.")})
    if before and before.at == reading.at:
        raise ValidationError({"at": _("There is already another reading at that time.")})
    for earlier, later, other in ((before, reading, before), (reading, after, after)):
        if earlier is None or later is None or other is None or later.new_meter:
            continue
        passed = (later.at - earlier.at).total_seconds() / 3600
        if later.hours < earlier.hours:
            problem = _(
                "The meter showed %(hours)s on %(when)s, and cannot run backwards. Correct the wrong reading, "
                "or mark the first reading of a new meter."
            )
        elif later.hours - earlier.hours > passed + READING_SLACK_HOURS:
            problem = _(
                "The meter showed %(hours)s on %(when)s, and only %(passed)s lie between the two readings."
            )
        else:
            continue
        when = formats.moment(other.at, reading.machine.site.zone)
        facts = {"hours": formats.hours(other.hours), "when": when, "passed": formats.hours(passed)}
        raise ValidationError({"hours": problem % facts})
