"""The RCM II decision diagram, and what a log can say about a decision."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from scipy import special

from reliability.methods.estimation.bounds import Bounds, bounds_of
from reliability.methods.estimation.fitting import fit
from reliability.methods.replacement.advice import MIN_FAILURES
from reliability.methods.replacement.plausible import PlausibleLaws

from .lives import Lives

CONSEQUENCES = ("safety", "environment", "operational")
PREVENTIVE = ("on_condition", "restoration", "discard")
QUESTIONS = (
    "evident",
    *CONSEQUENCES,
    *PREVENTIVE,
    "failure_finding",
    "multiple_failure_harmful",
    "combination",
)
# The consequences for which running to failure is never accepted.
HARMFUL = ("safety", "environment")
# The log supports or contradicts a decision only if chance would give the same figures less often than this.
CHANCE = 0.05
# Below this Weibull shape, renewing at an age prevents almost no failures.
WEAK_WEAR = 1.3

Finding = Literal["supports", "contradicts", "open"]


@dataclass(frozen=True)
class Decision:
    """Where a set of answers leads in the RCM II decision diagram.

    `task` is None until the diagram has been followed to an end. Until then, `next` is the question to ask.

    >>> decide({"evident": False})
    Decision(consequence='hidden', task=None, next='on_condition', path={'evident': False})
    """

    consequence: str | None
    task: str | None
    next: str | None
    # The answers that led here, in order. Any other answers play no part.
    path: dict[str, bool]


class _UnansweredError(Exception):
    def __init__(self, question: str) -> None:
        self.question = question


class _Diagram:
    """Follows the diagram, and keeps the path. It raises `_UnansweredError` at a question with no answer."""

    def __init__(self, answers: Mapping[str, bool | None]) -> None:
        self._answers = answers
        self.path: dict[str, bool] = {}

    def consequence(self) -> str:
        if not self._is_yes("evident"):
            return "hidden"
        for consequence in CONSEQUENCES:
            if self._is_yes(consequence):
                return consequence
        return "non_operational"

    def task(self, consequence: str) -> str:
        for task in PREVENTIVE:
            if self._is_yes(task):
                return task
        if consequence in HARMFUL:
            return "combination" if self._is_yes("combination") else "redesign"
        if consequence != "hidden":
            return "run_to_failure"
        if self._is_yes("failure_finding"):
            return "failure_finding"
        return "redesign" if self._is_yes("multiple_failure_harmful") else "run_to_failure"

    def _is_yes(self, question: str) -> bool:
        answer = self._answers.get(question)
        if answer is None:
            raise _UnansweredError(question)
        self.path[question] = bool(answer)
        return bool(answer)


def decide(answers: Mapping[str, bool | None]) -> Decision:
    """Follows the decision diagram of reliability-centred maintenance (RCM II) as far as the answers go.

    See Moubray, Reliability-centred Maintenance (second edition, 1997).

    >>> decision = decide({"evident": True, "safety": True, "on_condition": False, "restoration": True})
    >>> decision.consequence, decision.task
    ('safety', 'restoration')
    """
    unknown = answers.keys() - set(QUESTIONS)
    if unknown:
        raise ValueError(f"answers has no question {min(unknown)!r}; they are {', '.join(QUESTIONS)}")
    diagram = _Diagram(answers)
    consequence = None
    try:
        consequence = diagram.consequence()
        task = diagram.task(consequence)
    except _UnansweredError as unanswered:
        return Decision(consequence, task=None, next=unanswered.question, path=diagram.path)
    return Decision(consequence, task=task, next=None, path=diagram.path)


def failure_finding_interval(mtbf: float, unavailability: float) -> float:
    """How often to check for a hidden failure, so that the function is unavailable for only this share of time.

    >>> failure_finding_interval(mtbf=10, unavailability=0.01)
    0.2
    """
    return 2 * unavailability * mtbf


def _weibull_bounds(lives: Lives) -> Bounds | None:
    if len(lives.failures) < MIN_FAILURES:
        return None
    law = fit(lives, families=["weibull"])["weibull"].law
    return bounds_of(law, lives, confidence=1 - 2 * CHANCE) if law else None


def safe_life(lives: Lives, share: float) -> float | None:
    """The lower bound of the age that this share of parts reaches. None with too few failures.

    It uses the Weibull distribution, which expects more early failures than the lognormal does.
    """
    bounds = _weibull_bounds(lives)
    return float(bounds.age_at(share)[0]) if bounds else None


def wear_out_finding(lives: Lives) -> Finding:
    """Whether the lives show that failures rise with age. With too few failures the question stays open."""
    bounds = _weibull_bounds(lives)
    if bounds is None:
        return "open"
    lowest, highest = bounds.parameters()["shape"]
    # The bounds are too narrow with a handful of failures, so the posterior has to agree.
    if lowest > 1 and PlausibleLaws(lives).wear_out_probability >= 1 - CHANCE:
        return "supports"
    return "contradicts" if highest < WEAK_WEAR else "open"


def mtbf_finding(*, failures: int, unsure: int, hours: float, claimed: float) -> Finding:
    """Whether the mean time between failures is at least `claimed`. The `unsure` failures may or may not count.

    >>> mtbf_finding(failures=0, unsure=0, hours=3000, claimed=1000)  # exp(-3) is just under 5%.
    'supports'
    """
    expected = hours / claimed if claimed else math.inf
    if hours <= 0 or math.isinf(expected):
        return "open"
    if failures and special.pdtrc(failures - 1, expected) <= CHANCE:
        return "contradicts"
    return "supports" if special.pdtr(failures + unsure, expected) <= CHANCE else "open"


def change_finding(
    *, before: int, hours_before: float, since: int, hours_since: float, unsure: int = 0
) -> Finding:
    """Supports a change if failures have become rarer since. Contradicts it if they have clearly not even halved."""
    if not before or hours_before <= 0 or hours_since <= 0:
        return "open"
    # Given the total, the number of failures since the change is binomial, with one of these two shares.
    share_if_unchanged = hours_since / (hours_before + hours_since)
    share_if_halved = hours_since / (2 * hours_before + hours_since)
    if special.bdtr(since + unsure, before + since + unsure, share_if_unchanged) <= CHANCE:
        return "supports"
    if since >= MIN_FAILURES and special.bdtrc(since - 1, before + since, share_if_halved) <= CHANCE:
        return "contradicts"
    return "open"
