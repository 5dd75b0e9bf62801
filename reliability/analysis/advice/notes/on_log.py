"""Notes on what the log holds. They are found when an asset is assessed, and shown in the order of this file."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from scipy import special

from plant.pages import formats
from plant.timekeeping.calendars import shifts_of
from plant.timekeeping.periods import YEAR_DAYS
from reliability.analysis.lives.history import History
from reliability.analysis.lives.silences import Place, Silence
from reliability.analysis.totals.days import dates_of
from reliability.methods import Trend

from .base import KINDS, Note

MONTH_END_DAYS = 3
# A pattern in the dates is pointed out when chance would give it less often than this.
SIGNIFICANCE = 0.01


@dataclass(frozen=True)
class LogFacts:
    """What the notes on a log are found from."""

    history: History
    trend: Trend
    # Those of the asset's machine.
    silences: Sequence[Silence]


class LogNote(Note):
    @classmethod
    @abstractmethod
    def find(cls, facts: LogFacts) -> Iterator[Self]:
        """Yields the note if it applies."""


def notes_on_log(facts: LogFacts) -> list[Note]:
    notes: list[Note] = []
    for kind in KINDS.values():
        if issubclass(kind, LogNote):
            notes.extend(kind.find(facts))
    return notes


@dataclass(frozen=True)
class BookedPeriodically(LogNote):
    """Most breakdown dates fall at a month's end, or on one day of the week."""

    code = "booked_periodically"
    is_caution = questions_dates = is_in_report = True

    count: int
    days: int
    weekly: bool = False

    @classmethod
    def find(cls, facts: LogFacts) -> Iterator[Self]:
        log = facts.history.clock.log
        starts = [breakdown.at for breakdown in facts.history.breakdowns]
        days = np.unique(dates_of(starts, log.site.zone))
        if len(days) == 0:
            return

        month = days.astype("datetime64[M]")
        month_a_little_later = (days + MONTH_END_DAYS).astype("datetime64[M]")
        at_month_end = int((month_a_little_later > month).sum())
        if _is_more_than_chance(at_month_end, len(days), share=MONTH_END_DAYS * 12 / YEAR_DAYS):
            yield cls(at_month_end, len(days))
            return

        working_days = _working_days_a_week(log.calendar.text)
        on_commonest_weekday = int(np.bincount(days.astype(np.int64) % 7).max())
        if _is_more_than_chance(on_commonest_weekday, len(days), share=1 / working_days, tries=working_days):
            yield cls(on_commonest_weekday, len(days), weekly=True)

    @property
    def text(self) -> str:
        if self.weekly:
            text = _(
                "%(count)s of the %(days)s breakdown dates fall on one day of the week, so they were probably "
                "booked weekly. That makes random failures look like wear-out: check the real dates before you act."
            )
        else:
            text = _(
                "%(count)s of the %(days)s breakdown dates fall at a month's end, so they were probably booked "
                "monthly. That makes random failures look like wear-out: check the real dates before you act."
            )
        return text % vars(self)


def _is_more_than_chance(count: int, total: int, *, share: float, tries: int = 1) -> bool:
    """Whether `count` is a majority, and too many for days that each fall there with the chance `share`."""
    if count <= total / 2:
        return False
    chance_of_as_many = special.bdtrc(count - 1, total, share)
    return bool(tries * chance_of_as_many <= SIGNIFICANCE)


def _working_days_a_week(calendar: str) -> int:
    shifts = shifts_of(calendar)
    if not shifts:
        return 7
    return len({weekday for weekday, _start, _end in shifts})


class Worsening(LogNote):
    code = "worsening"

    @classmethod
    def find(cls, facts: LogFacts) -> Iterator[Self]:
        if facts.trend.verdict == "worsening":
            yield cls()

    @property
    def text(self) -> str:
        return _(
            "Its failures are coming faster. Repairs may not be making it as good as new, so it may be less "
            "reliable than the charts show. See the trend."
        )


class Improving(LogNote):
    code = "improving"

    @classmethod
    def find(cls, facts: LogFacts) -> Iterator[Self]:
        if facts.trend.verdict == "improving":
            yield cls()

    @property
    def text(self) -> str:
        return _(
            "Its failures are coming more slowly than they did, so it may be more reliable than the charts "
            "show. See the trend."
        )


@dataclass(frozen=True)
class LeftOutOfFits(LogNote):
    code = "left_out"

    count: int

    @classmethod
    def find(cls, facts: LogFacts) -> Iterator[Self]:
        if facts.history.left_out:
            yield cls(facts.history.left_out)

    @property
    def text(self) -> str:
        text = ngettext(
            "%(count)s breakdown is left out of the fits by an engineer.",
            "%(count)s breakdowns are left out of the fits by an engineer.",
            self.count,
        )
        return text % vars(self)


@dataclass(frozen=True)
class MergedStops(LogNote):
    code = "merged"

    logged: int
    count: int

    @classmethod
    def find(cls, facts: LogFacts) -> Iterator[Self]:
        logged, counted = len(facts.history.logged), len(facts.history.breakdowns)
        if logged > counted:
            yield cls(logged, counted)

    @property
    def text(self) -> str:
        text = _(
            "Stops that overlap or touch are one breakdown, so the %(logged)s stops in the log count as %(count)s."
        )
        return text % vars(self)


@dataclass(frozen=True)
class OutsideCalendar(LogNote):
    code = "outside_calendar"
    questions_dates = True

    count: int

    @classmethod
    def find(cls, facts: LogFacts) -> Iterator[Self]:
        starts = [breakdown.at for breakdown in facts.history.breakdowns]
        is_inside = facts.history.clock.calendar.contains(starts)
        if not is_inside.all():
            yield cls(int((~is_inside).sum()))

    @property
    def text(self) -> str:
        text = ngettext(
            "%(count)s breakdown began outside the calendar's hours. If the machine runs then, correct its "
            "calendar.",
            "%(count)s breakdowns began outside the calendar's hours. If the machine runs then, correct its "
            "calendar.",
            self.count,
        )
        return text % vars(self)


class NoLengths(LogNote):
    code = "no_lengths"

    @classmethod
    def find(cls, facts: LogFacts) -> Iterator[Self]:
        breakdowns = facts.history.breakdowns
        has_downtime = any(breakdown.length_known or breakdown.still_down for breakdown in breakdowns)
        if breakdowns and not has_downtime:
            yield cls()

    @property
    def text(self) -> str:
        return _("No breakdown has a length, so its downtime and availability are not known.")


@dataclass(frozen=True)
class ZeroLives(LogNote):
    code = "zero_life"
    questions_dates = True

    count: int

    @classmethod
    def find(cls, facts: LogFacts) -> Iterator[Self]:
        if facts.history.zero_lives:
            yield cls(facts.history.zero_lives)

    @property
    def text(self) -> str:
        text = ngettext(
            "%(count)s life of zero operating hours is left out of the fits.",
            "%(count)s lives of zero operating hours are left out of the fits.",
            self.count,
        )
        return text % vars(self)


@dataclass(frozen=True)
class OutsideRecords(LogNote):
    code = "outside_records"
    questions_dates = True

    count: int

    @classmethod
    def find(cls, facts: LogFacts) -> Iterator[Self]:
        if facts.history.outside_records:
            yield cls(facts.history.outside_records)

    @property
    def text(self) -> str:
        text = ngettext(
            "%(count)s breakdown lies outside the site's records or the asset's time in service, and is not "
            "counted.",
            "%(count)s breakdowns lie outside the site's records or the asset's time in service, and are not "
            "counted.",
            self.count,
        )
        return text % vars(self)


@dataclass(frozen=True)
class SilentYears(LogNote):
    code = "silent_years"

    place: str
    since: float
    until: float
    # The same two moments as ISO dates, in the site's time zone.
    first_day: str
    last_day: str

    @classmethod
    def find(cls, facts: LogFacts) -> Iterator[Self]:
        zone = facts.history.clock.log.site.zone
        for silence in facts.silences:
            first_day = silence.start.astimezone(zone).date().isoformat()
            last_day = silence.end.astimezone(zone).date().isoformat()
            yield cls(silence.place, silence.since, silence.until, first_day, last_day)

    @property
    def silence(self) -> Silence:
        return Silence(Place(self.place), self.since, self.until)

    @property
    def text(self) -> str:
        text = _(
            "The machine has no event from %(first_day)s to %(last_day)s, though it otherwise breaks down "
            "often. If it was not there, that time makes it look more reliable than it is."
        )
        return text % {
            "first_day": formats.spelled_out(self.first_day),
            "last_day": formats.spelled_out(self.last_day),
        }
