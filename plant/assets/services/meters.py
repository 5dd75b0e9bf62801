"""Adds, corrects and deletes the readings of hour meters."""

from datetime import datetime

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from plant.assets.models import Asset, Level, MeterReading
from plant.assets.signals import lock_site, touch
from plant.history.tracking import check_fields, with_changes
from plant.pages import formats
from plant.timekeeping.local_time import CLOCK_TOLERANCE
from plant.timekeeping.periods import HOUR

# A reading with no time of day can be up to a day off. The meter may then seem to gain more hours than passed.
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
        reading, _changed = with_changes(reading, values, version=version)
    else:
        duplicate = machine.readings.filter(**values).first()
        if duplicate:
            return duplicate
        reading = MeterReading(site_id=machine.site_id, machine=machine, **values)
    others = machine.readings.exclude(pk=reading.pk)
    before = others.filter(at__lte=at).last()
    after = others.filter(at__gt=at).first()
    check_reading(reading, before=before, after=after)
    reading.save()
    touch(machine)
    return reading


@transaction.atomic
def delete_reading(*, reading: MeterReading) -> None:
    """If this was the first reading of a new meter, the next reading takes over that mark."""
    lock_site(reading.site_id)
    if reading.new_meter:
        following = reading.machine.readings.filter(at__gt=reading.at).first()
        if following:
            following, _changed = with_changes(following, {"new_meter": True}, version=None)
            following.save()
    reading.delete()
    touch(reading.machine)


def check_reading(reading: MeterReading, *, before: MeterReading | None, after: MeterReading | None) -> None:
    """Refuses a reading that no meter could have shown between the readings `before` and `after` it."""
    if reading.machine.level != Level.MACHINE:
        raise ValidationError({"machine": _("Only a machine can have an hour meter.")})
    check_fields(reading)
    if reading.at > timezone.now() + CLOCK_TOLERANCE:
        raise ValidationError({"at": _("That is in the future.")})
    if before and before.at == reading.at:
        raise ValidationError({"at": _("There is already another reading at that time.")})
    if before:
        _check_hours_gained(before, reading, checked=reading)
    if after:
        _check_hours_gained(reading, after, checked=reading)


def _check_hours_gained(earlier: MeterReading, later: MeterReading, *, checked: MeterReading) -> None:
    """`checked` is one of the two readings. The error tells the user about the other one."""
    if later.new_meter:
        return
    hours_gained = later.hours - earlier.hours
    hours_passed = (later.at - earlier.at).total_seconds() / HOUR
    if hours_gained < 0:
        problem = _(
            "The meter showed %(hours)s on %(when)s, and cannot run backwards. Correct the wrong reading, "
            "or mark the first reading of a new meter."
        )
    elif hours_gained > hours_passed + READING_SLACK_HOURS:
        problem = _(
            "The meter showed %(hours)s on %(when)s, and only %(passed)s lie between the two readings. "
            "A meter cannot gain more hours than that."
        )
    else:
        return
    other = earlier if checked is later else later
    facts = {
        "hours": formats.hours(other.hours),
        "when": formats.moment(other.at, checked.machine.site.zone),
        "passed": formats.hours(hours_passed),
    }
    raise ValidationError({"hours": problem % facts})
