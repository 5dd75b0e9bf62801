"""The scales of severity, occurrence and detection, and the ratings that a log points to."""

import itertools
from dataclasses import dataclass
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from plant.pages import formats
from plant.transfer.meaning.fmea import RATINGS

from .models import SiteScales

# Hours of downtime up to which severity is 4 to 8, and hours between failures above which occurrence is 1 to 9.
USUAL_LIMITS: dict[str, list[float]] = {
    "severity": [0.5, 1, 2, 4, 8],
    "occurrence": [10_000, 6000, 3000, 2000, 1000, 400, 100, 10, 2],
}
FIRST_WITH_LIMIT = {"severity": 4, "occurrence": 1}
USUAL_WORDS: dict[str, list[Any]] = {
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


@dataclass(frozen=True)
class Scales:
    # Ten for each rating. An empty one stands for the usual wording, in the reader's language.
    words: dict[str, list[str]]
    limits: dict[str, list[float]]

    @classmethod
    def of(cls, site_id: int) -> "Scales":
        own = SiteScales.objects.filter(site=site_id).first()
        return cls(own.words, own.limits) if own else cls({kind: [""] * 10 for kind in RATINGS}, USUAL_LIMITS)

    def check(self) -> None:
        if any(low >= high for low, high in itertools.pairwise(self.limits["severity"])):
            raise ValidationError(_("The hours of downtime must rise with severity."))
        if any(high <= low for high, low in itertools.pairwise(self.limits["occurrence"])):
            raise ValidationError(_("The hours between failures must fall as occurrence rises."))

    def severity_for(self, downtime: float) -> int:
        briefest, *others = self.limits["severity"]
        return 4 if downtime < briefest else 5 + sum(downtime > limit for limit in others)

    def occurrence_for(self, mtbf: float) -> int:
        return 1 + sum(mtbf <= limit for limit in self.limits["occurrence"])

    def least_mtbf(self, occurrence: int) -> float:
        return [*self.limits["occurrence"], 0][occurrence - 1]

    def choices(self, kind: str) -> list[tuple[int, str]]:
        return [(level, self.wording(kind, level)) for level in range(1, 11)]

    def wording(self, kind: str, level: int) -> str:
        words = self.words[kind][level - 1] or USUAL_WORDS[kind][level - 1]
        limit = self._limit(kind, level)
        return f"{level} · {words}" + (f" ({limit})" if limit else "")

    def _limit(self, kind: str, level: int) -> str:
        if kind == "detection" or (kind == "severity" and not 4 <= level <= 9):
            return ""
        limits, place = self.limits[kind], level - FIRST_WITH_LIMIT[kind]
        if kind == "severity":
            wording = {4: _("under %(hours)s"), 9: _("over %(hours)s")}.get(level, _("up to %(hours)s"))
        else:
            wording = _("%(hours)s apart or less") if level == 10 else _("over %(hours)s apart")
        return wording % {"hours": formats.hours(limits[min(place, len(limits) - 1)])}
