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
HARMFUL = ("safety", "environment")
# The log speaks only where chance would give what it shows less often than this.
CHANCE = 0.05
# Below this Weibull shape, renewing at an age prevents next to nothing.
WEAK_WEAR = 1.3

Finding = Literal["supports", "contradicts", "open"]


@dataclass(frozen=True)
class Decision:
    """`task` is None until the diagram has been followed to an end, and `next` is the question to ask then."""

    consequence: str | None
    task: str | None
    next: str | None
    # The answers that led here, in order. Others are off the path, and play no part.
    path: dict[str, bool]


class _UnansweredError(Exception):
    pass


def decide(answers: Mapping[str, bool | None]) -> Decision:
    """Follows the RCM II decision diagram as far as the answers go."""
    if unknown := answers.keys() - set(QUESTIONS):
        raise ValueError(f"answers has no question {min(unknown)!r}; they are {', '.join(QUESTIONS)}")
    path: dict[str, bool] = {}

    def yes(question: str) -> bool:
        if (answer := answers.get(question)) is None:
            raise _UnansweredError(question)
        path[question] = bool(answer)
        return path[question]

    consequence = None
    try:
        consequence = next(filter(yes, CONSEQUENCES), "non_operational") if yes("evident") else "hidden"
        if task := next(filter(yes, PREVENTIVE), None):
            pass
        elif consequence in HARMFUL:
            task = "combination" if yes("combination") else "redesign"
        elif consequence != "hidden":
            task = "run_to_failure"
        elif yes("failure_finding"):
            task = "failure_finding"
        else:
            task = "redesign" if yes("multiple_failure_harmful") else "run_to_failure"
    except _UnansweredError as stop:
        return Decision(consequence, None, stop.args[0], path)
    return Decision(consequence, task, None, path)


def failure_finding_interval(mtbf: float, unavailability: float) -> float:
    return 2 * unavailability * mtbf


def _weibull_bounds(lives: Lives) -> Bounds | None:
    if len(lives.failures) < MIN_FAILURES:
        return None
    law = fit(lives, families=["weibull"])["weibull"].law
    return bounds_of(law, lives, confidence=1 - 2 * CHANCE) if law else None


def safe_life(lives: Lives, share: float) -> float | None:
    """The lower bound of the age that `share` reach, on a Weibull law, whose early tail is the more cautious."""
    bounds = _weibull_bounds(lives)
    return float(bounds.age_at(share)[0]) if bounds else None


def wear_out_finding(lives: Lives) -> Finding:
    """Whether failures rise with age. Too few lives show neither that they do nor that they do not."""
    if (bounds := _weibull_bounds(lives)) is None:
        return "open"
    lowest, highest = bounds.parameters()["shape"]
    # The bounds are too narrow with a handful of failures, so the posterior has to agree.
    if lowest > 1 and PlausibleLaws(lives).wear_out_probability >= 1 - CHANCE:
        return "supports"
    return "contradicts" if highest < WEAK_WEAR else "open"


def mtbf_finding(*, failures: int, unsure: int, hours: float, claimed: float) -> Finding:
    """Whether the time between failures is at least `claimed`. The `unsure` failures may or may not count."""
    expected = hours / claimed if claimed else math.inf
    if hours <= 0 or math.isinf(expected):
        return "open"
    if failures and special.pdtrc(failures - 1, expected) <= CHANCE:
        return "contradicts"
    return "supports" if special.pdtr(failures + unsure, expected) <= CHANCE else "open"


def change_finding(
    *, before: int, hours_before: float, since: int, hours_since: float, unsure: int = 0
) -> Finding:
    """Supports if failures have become rarer; contradicts if they have clearly not even halved."""
    if not before or hours_before <= 0 or hours_since <= 0:
        return "open"
    if (
        special.bdtr(since + unsure, before + since + unsure, hours_since / (hours_before + hours_since))
        <= CHANCE
    ):
        return "supports"
    share_if_halved = hours_since / (2 * hours_before + hours_since)
    failed = since >= MIN_FAILURES and special.bdtrc(since - 1, before + since, share_if_halved) <= CHANCE
    return "contradicts" if failed else "open"
