"""How often a job is done: after so many operating hours, or every so many days, weeks or months."""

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

MIN_EVERY = 0.1
MAX_EVERY = 1e6
# A hundred years.
MAX_DAYS = 36_525


class Unit(models.TextChoices):
    HOURS = "hours", _("operating hours")
    DAYS = "days", _("days")
    WEEKS = "weeks", _("weeks")
    MONTHS = "months", _("months")


_DAYS_IN = {Unit.DAYS: 1.0, Unit.WEEKS: 7.0, Unit.MONTHS: YEAR_DAYS / 12}


def every_field(label: Any, *, null: bool = False) -> Any:
    """A model field for the number in an interval, such as the 3 in "every 3 weeks"."""
    validators = [MinValueValidator(MIN_EVERY), MaxValueValidator(MAX_EVERY)]
    return models.FloatField(label, null=null, blank=null, validators=validators)


class Interval(NamedTuple):
    """The time between one job and the next.

    >>> print(Interval(3, Unit.WEEKS))
    3 weeks
    """

    every: float
    unit: Unit

    def __str__(self) -> str:
        # ngettext needs a whole number, and 1.5 takes the plural.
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
        """An interval for a calculated number of operating hours, rounded to three significant figures.

        >>> print(Interval.of_hours(1243.7))
        1,240 operating hours
        """
        rounded = formats.rough(min(hours, MAX_EVERY))
        return cls(max(rounded, MIN_EVERY), Unit.HOURS)

    @classmethod
    def of_days(cls, days: float) -> "Interval":
        """An interval for a calculated number of days. It is rounded down, because a job done early is safer.

        >>> print(Interval.of_days(6.9))
        6 days
        """
        # The tiny addition keeps a rounding error, as in 6.9999999999, from costing a whole day.
        whole_days = math.floor(days + 1e-9)
        return cls(min(max(whole_days, 1), MAX_DAYS), Unit.DAYS)

    @property
    def days(self) -> float:
        """The length in days, with a month of average length. An interval in operating hours has none."""
        return self.every * _DAYS_IN[self.unit]

    def check(self) -> None:
        """Raises a ValidationError if the interval cannot be put on a calendar."""
        if self.unit == Unit.HOURS:
            return
        if self.every != int(self.every):
            raise ValidationError({"every": _("Enter a whole number, or choose a smaller unit.")})
        if self.days > MAX_DAYS:
            raise ValidationError({"every": _("That is more than a hundred years.")})

    def nth_day(self, first: date, number: int) -> date:
        """The day that is `number` intervals after `first`.

        A job on the 31st falls on the last day of a shorter month, and then returns to the 31st:

        >>> monthly = Interval(1, Unit.MONTHS)
        >>> print(monthly.nth_day(date(2025, 1, 31), 1), monthly.nth_day(date(2025, 1, 31), 2))
        2025-02-28 2025-03-31
        """
        if self.unit != Unit.MONTHS:
            return first + timedelta(days=round(self.days) * number)
        month = month_after(first, int(self.every) * number)
        _weekday, days_in_month = calendar.monthrange(month.year, month.month)
        return month.replace(day=min(first.day, days_in_month))

    def first_after(self, first: date, day: date) -> date:
        """The next day after `day` on which a job is due, if it was first due on `first`.

        >>> print(Interval(1, Unit.WEEKS).first_after(date(2025, 1, 1), date(2025, 1, 8)))
        2025-01-15
        """
        # Months differ in length, so start from an estimate that is surely not too late.
        intervals_passed = int((day - first).days / self.days)
        number = max(intervals_passed - 1, 0)
        while self.nth_day(first, number) <= day:
            number += 1
        return self.nth_day(first, number)
