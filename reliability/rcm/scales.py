"""The scales of severity, occurrence and detection, and the ratings that a log suggests."""

import itertools
from dataclasses import dataclass
from typing import Self, TypedDict

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django_stubs_ext import StrOrPromise

from plant.pages import formats
from plant.transfer.meaning.fmea import RATINGS

from .models import SiteScales

LEVELS = range(1, 11)
# Severities 1 to 3 stop nothing, and 10 is a danger to people. Downtime can suggest only those between.
SEVERITIES_WITH_LIMIT = range(4, 9)
OCCURRENCES_WITH_LIMIT = range(1, 10)
DEFAULT_DOWNTIME_LIMITS: list[float] = [0.5, 1, 2, 4, 8]
DEFAULT_MTBF_LIMITS: list[float] = [10_000, 6000, 3000, 2000, 1000, 400, 100, 10, 2]
DEFAULT_WORDS: dict[str, list[StrOrPromise]] = {
    "severity": [
        gettext_lazy("No effect"),
        gettext_lazy("Only a skilled operator notices"),
        gettext_lazy("Needs adjusting"),
        gettext_lazy("Brief stop"),
        gettext_lazy("Short stop"),
        gettext_lazy("Moderate stop"),
        gettext_lazy("Long stop"),
        gettext_lazy("Very long stop"),
        gettext_lazy("Against safety rules, or a major stop"),
        gettext_lazy("Danger without warning"),
    ],
    "occurrence": [
        gettext_lazy("Almost never"),
        gettext_lazy("Very rarely"),
        gettext_lazy("Rarely"),
        gettext_lazy("Seldom"),
        gettext_lazy("Now and then"),
        gettext_lazy("Fairly often"),
        gettext_lazy("Often"),
        gettext_lazy("Very often"),
        gettext_lazy("Every shift"),
        gettext_lazy("All the time"),
    ],
    "detection": [
        gettext_lazy("Almost certain to be caught first"),
        gettext_lazy("Very high chance"),
        gettext_lazy("High chance"),
        gettext_lazy("Fairly high chance"),
        gettext_lazy("Moderate chance"),
        gettext_lazy("Low chance"),
        gettext_lazy("Very low chance"),
        gettext_lazy("Remote chance"),
        gettext_lazy("Very remote chance"),
        gettext_lazy("No check can catch it"),
    ],
}


class StoredLimits(TypedDict):
    severity: list[float]
    occurrence: list[float]


class StoredScales(TypedDict):
    """The JSON fields of `SiteScales`."""

    words: dict[str, list[str]]
    limits: StoredLimits


@dataclass(frozen=True)
class Scales:
    """The three scales of one site, each from 1 to 10."""

    # Ten texts for each kind of rating. An empty text stands for the default words, in the reader's language.
    words: dict[str, list[str]]
    # The hours of downtime up to which the severity is 4, 5, 6, 7 and 8.
    downtime_limits: list[float]
    # The hours between failures above which the occurrence is 1, 2 and so on up to 9.
    mtbf_limits: list[float]

    @classmethod
    def default(cls) -> Self:
        no_own_words = {kind: [""] * len(LEVELS) for kind in RATINGS}
        return cls(no_own_words, DEFAULT_DOWNTIME_LIMITS, DEFAULT_MTBF_LIMITS)

    @classmethod
    def of(cls, site_id: int) -> Self:
        """The site's own scales, or the default ones if it has none."""
        stored = SiteScales.objects.filter(site=site_id).first()
        if stored is None:
            return cls.default()
        limits: StoredLimits = stored.limits
        return cls(stored.words, limits["severity"], limits["occurrence"])

    def stored_fields(self) -> StoredScales:
        limits = StoredLimits(severity=self.downtime_limits, occurrence=self.mtbf_limits)
        return StoredScales(words=self.words, limits=limits)

    def check(self) -> None:
        """Refuses limits that are out of order."""
        for limit, next_limit in itertools.pairwise(self.downtime_limits):
            if next_limit <= limit:
                raise ValidationError(_("The hours of downtime must rise with severity."))
        for limit, next_limit in itertools.pairwise(self.mtbf_limits):
            if next_limit >= limit:
                raise ValidationError(_("The hours between failures must fall as occurrence rises."))

    def severity_for(self, downtime: float) -> int:
        """The severity of a stop of that many hours, from 4 to 9.

        >>> [Scales.default().severity_for(hours) for hours in (0.4, 0.5, 8, 9)]
        [4, 5, 8, 9]
        """
        # Severity 4 lies under its limit, while each of the others includes its limit.
        if downtime < self.downtime_limits[0]:
            return 4
        for severity, limit in enumerate(self.downtime_limits[1:], 5):
            if downtime <= limit:
                return severity
        return 9

    def occurrence_for(self, mtbf: float) -> int:
        """The occurrence of a failure that comes once in that many operating hours.

        >>> [Scales.default().occurrence_for(hours) for hours in (20_000, 500, 2)]
        [1, 6, 10]
        """
        for occurrence, limit in enumerate(self.mtbf_limits, 1):
            if mtbf > limit:
                return occurrence
        return 10

    def least_mtbf(self, occurrence: int) -> float:
        """The fewest hours between failures that this occurrence allows."""
        return 0 if occurrence == 10 else self.mtbf_limits[occurrence - 1]

    def choices(self, kind: str) -> list[tuple[int, str]]:
        return [(level, self.wording(kind, level)) for level in LEVELS]

    def words_for(self, kind: str, level: int) -> StrOrPromise:
        """The site's own words for a level, or else the default ones."""
        return self.words[kind][level - 1] or DEFAULT_WORDS[kind][level - 1]

    def wording(self, kind: str, level: int) -> str:
        """A level as a form offers it, such as "6 · Moderate stop (up to 2 h)"."""
        text = f"{level} · {self.words_for(kind, level)}"
        if kind == "severity" and 4 <= level <= 9:
            return f"{text} ({self._downtime_range(level)})"
        if kind == "occurrence":
            return f"{text} ({self._mtbf_range(level)})"
        return text

    def _downtime_range(self, severity: int) -> str:
        if severity == 9:
            return _("over %(hours)s") % {"hours": formats.hours(self.downtime_limits[-1])}
        limit = self.downtime_limits[SEVERITIES_WITH_LIMIT.index(severity)]
        text = _("under %(hours)s") if severity == 4 else _("up to %(hours)s")
        return text % {"hours": formats.hours(limit)}

    def _mtbf_range(self, occurrence: int) -> str:
        if occurrence == 10:
            return _("%(hours)s apart or less") % {"hours": formats.hours(self.mtbf_limits[-1])}
        return _("over %(hours)s apart") % {"hours": formats.hours(self.least_mtbf(occurrence))}
