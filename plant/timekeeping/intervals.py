"""How often a job is done."""

import calendar
import math
from datetime import date, timedelta
from typing import Any, NamedTuple

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext

from plant.pages import formats

from .local_time import month_after
from .periods import YEAR_DAYS

LONGEST_DAYS = 36_525


class Unit(models.TextChoices):
    HOURS = "hours", _("operating hours")
    DAYS = "days", _("days")
    WEEKS = "weeks", _("weeks")
    MONTHS = "months", _("months")


_DAYS_IN = {Unit.DAYS: 1.0, Unit.WEEKS: 7.0, Unit.MONTHS: YEAR_DAYS / 12}


def every_field(label: Any, *, null: bool = False) -> Any:
    return models.FloatField(
        label, null=null, blank=null, validators=[MinValueValidator(0.1), MaxValueValidator(1e6)]
    )


class Interval(NamedTuple):
    every: float
    unit: Unit

    def __str__(self) -> str:
        count = 1 if self.every == 1 else 2
        wording = {
            Unit.HOURS: ngettext("%(number)s operating hour", "%(number)s operating hours", count),
            Unit.DAYS: ngettext("%(number)s day", "%(number)s days", count),
            Unit.WEEKS: ngettext("%(number)s week", "%(number)s weeks", count),
            Unit.MONTHS: ngettext("%(number)s month", "%(number)s months", count),
        }
        return wording[self.unit] % {"number": formats.exact(self.every)}

    @classmethod
    def of_hours(cls, hours: float) -> "Interval":
        return cls(max(formats.rough(min(hours, 1e6)), 0.1), Unit.HOURS)

    @classmethod
    def of_days(cls, days: float) -> "Interval":
        """Rounded down, to the safe side."""
        return cls(min(max(math.floor(days + 1e-9), 1), LONGEST_DAYS), Unit.DAYS)

    @property
    def days(self) -> float:
        """On average. Not for operating hours."""
        return self.every * _DAYS_IN[self.unit]

    def check(self) -> None:
        if self.unit != Unit.HOURS and self.every != int(self.every):
            raise ValidationError({"every": _("Enter a whole number, or choose a smaller unit.")})
        if self.unit != Unit.HOURS and self.days > LONGEST_DAYS:
            raise ValidationError({"every": _("That is more than a hundred years.")})

    def nth_day(self, first: date, number: int) -> date:
        """Always counted from the first, so that the 31st comes back after a short month."""
        if self.unit != Unit.MONTHS:
            return first + timedelta(days=round(self.days) * number)
        month = month_after(first, int(self.every) * number)
        return month.replace(day=min(first.day, calendar.monthrange(month.year, month.month)[1]))

    def first_after(self, first: date, day: date) -> date:
        """The first day of the series that is later than `day`."""
        number = max(int((day - first).days / self.days) - 1, 0)
        while self.nth_day(first, number) <= day:
            number += 1
        return self.nth_day(first, number)
