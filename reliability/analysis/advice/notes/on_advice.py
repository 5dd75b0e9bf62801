"""Notes on the advice. They are found again whenever it is redone, and shown in the order of this file."""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from plant.pages import formats
from reliability.analysis.advice.basis import RestsOn
from reliability.analysis.advice.costs import Costing
from reliability.methods import Advice, Lives, Verdict
from reliability.methods.estimation.goodness import is_nearly_complete, usual_test
from reliability.methods.replacement.advice import MIN_FAILURES
from reliability.methods.replacement.evidence import Borrowed

from .base import KINDS, Note

FEW_FAILURES = 10


@dataclass(frozen=True, kw_only=True)
class AdviceFacts:
    """What the notes on the advice are found from. A bare list of lives needs only the first five."""

    lives: Lives
    advice: Advice
    costing: Costing
    borrowed: Borrowed | None
    # The family whose fit is put to its test: the pinned one, or else the best.
    family: str | None
    rests_on: RestsOn = "log"
    # Where a stated distribution comes from, such as the maker's catalogue.
    source: str = ""
    pin_failed: bool = False
    withheld_for_coarse_dates: bool = False

    @property
    def is_advised(self) -> bool:
        return self.advice.verdict in (Verdict.REPLACE, Verdict.RUN_TO_FAILURE)

    @property
    def follows_the_log(self) -> bool:
        return self.rests_on != "stated"


class AdviceNote(Note):
    @classmethod
    @abstractmethod
    def find(cls, facts: AdviceFacts) -> Iterator[Self]:
        """Yields the note if it applies."""


def notes_on_advice(facts: AdviceFacts) -> list[Note]:
    notes: list[Note] = []
    for kind in KINDS.values():
        if issubclass(kind, AdviceNote):
            notes.extend(kind.find(facts))
    return notes


class CoarseDates(AdviceNote):
    code = "coarse_dates"
    questions_dates = True

    @classmethod
    def find(cls, facts: AdviceFacts) -> Iterator[Self]:
        if facts.withheld_for_coarse_dates:
            yield cls()

    @property
    def text(self) -> str:
        return _(
            "Its breakdowns have dates but no times, and it fails every few days. That is too coarse to tell wear "
            "from chance, so no interval is advised. Record the time of day, and Rawat can advise."
        )


class Pinned(AdviceNote):
    code = "pinned"

    @classmethod
    def find(cls, facts: AdviceFacts) -> Iterator[Self]:
        if facts.rests_on == "pinned":
            yield cls()

    @property
    def text(self) -> str:
        return _(
            "An engineer has pinned one distribution and one method of fitting. The advice assumes that this "
            "distribution is the right one."
        )


class PinFailed(AdviceNote):
    code = "pin_failed"

    @classmethod
    def find(cls, facts: AdviceFacts) -> Iterator[Self]:
        if facts.pin_failed:
            yield cls()

    @property
    def text(self) -> str:
        return _("The pinned distribution cannot be fitted to these lives, so the pin has no effect.")


@dataclass(frozen=True)
class Stated(AdviceNote):
    code = "stated"

    source: str = ""

    @classmethod
    def find(cls, facts: AdviceFacts) -> Iterator[Self]:
        if facts.rests_on == "stated":
            yield cls(facts.source)

    @property
    def text(self) -> str:
        if self.source:
            return _("The advice follows a stated distribution (%(source)s), and not the log.") % vars(self)
        return _("The advice follows a stated distribution, and not the log.")


@dataclass(frozen=True)
class FewFailures(AdviceNote):
    code = "few_failures"
    is_in_report = True

    count: int

    @classmethod
    def find(cls, facts: AdviceFacts) -> Iterator[Self]:
        count = len(facts.lives.failures)
        if facts.is_advised and facts.follows_the_log and count < FEW_FAILURES:
            yield cls(count)

    @property
    def text(self) -> str:
        text = ngettext(
            "This rests on only %(count)s failure, so the next few may change it.",
            "This rests on only %(count)s failures, so the next few may change it.",
            self.count,
        )
        return text % vars(self)


@dataclass(frozen=True)
class BorrowedShape(AdviceNote):
    code = "borrowed"

    count: int
    failures: int

    @classmethod
    def find(cls, facts: AdviceFacts) -> Iterator[Self]:
        if facts.is_advised and facts.borrowed:
            yield cls(facts.borrowed.assets, facts.borrowed.failures)

    @property
    def text(self) -> str:
        text = ngettext(
            "How it wears is judged together with %(count)s like asset, which has %(failures)s failures.",
            "How it wears is judged together with %(count)s like assets, which have %(failures)s failures.",
            self.count,
        )
        return text % vars(self)


@dataclass(frozen=True)
class AssumedCosts(AdviceNote):
    code = "assumed_costs"
    is_in_report = True

    ratio: float

    @classmethod
    def find(cls, facts: AdviceFacts) -> Iterator[Self]:
        if facts.is_advised and facts.costing.assumed and facts.costing.objective == "cost":
            yield cls(facts.costing.ratio)

    @property
    def text(self) -> str:
        text = _(
            "The two costs have not both been entered, so a failure is assumed to cost %(ratio)s times as "
            "much as a planned job. The real costs may change the advice."
        )
        return text % {"ratio": formats.number(self.ratio)}


@dataclass(frozen=True)
class AssumedDurations(AdviceNote):
    code = "assumed_durations"

    ratio: float

    @classmethod
    def find(cls, facts: AdviceFacts) -> Iterator[Self]:
        if facts.is_advised and facts.costing.assumed and facts.costing.objective == "downtime":
            yield cls(facts.costing.ratio)

    @property
    def text(self) -> str:
        text = _(
            "The length of a planned job or of a repair is not known, so a repair is assumed to take "
            "%(ratio)s times as long."
        )
        return text % {"ratio": formats.number(self.ratio)}


@dataclass(frozen=True)
class Extrapolated(AdviceNote):
    """The interval lies beyond the longest life, or far below the shortest failure. One of the two is given."""

    code = "extrapolated"

    longest: float | None = None
    shortest: float | None = None

    @classmethod
    def find(cls, facts: AdviceFacts) -> Iterator[Self]:
        interval, lives = facts.advice.interval, facts.lives
        if not interval or not facts.follows_the_log or len(lives.failures) == 0:
            return
        shortest = float(lives.failures.min())
        if interval > lives.longest:
            yield cls(longest=lives.longest)
        elif interval < shortest / 2:
            yield cls(shortest=shortest)

    @property
    def text(self) -> str:
        if self.longest is not None:
            text = _(
                "The interval is longer than any life seen so far (%(longest)s), so the log cannot confirm it."
            )
            return text % {"longest": formats.hours(self.longest)}
        text = _(
            "The interval is far shorter than the earliest failure seen (%(shortest)s), so the log cannot confirm "
            "it. Check that the cost of the planned job is complete."
        )
        return text % {"shortest": formats.hours(self.shortest)}


class PoorFit(AdviceNote):
    code = "poor_fit"

    @classmethod
    def find(cls, facts: AdviceFacts) -> Iterator[Self]:
        if not facts.follows_the_log or facts.advice.verdict == Verdict.SEE_COMPONENTS:
            return
        lives = facts.lives
        if not facts.family or len(lives.failures) < MIN_FAILURES:
            return
        test = usual_test(facts.family, np.sort(lives.failures), judge=is_nearly_complete(lives))
        if test and test.rejected:
            yield cls()

    @property
    def text(self) -> str:
        return _(
            "The distribution fails its test of fit. Several failure modes may be mixed, so try them one by one."
        )
