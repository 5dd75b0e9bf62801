"""From an asset's lives and costs to its advice."""

from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Literal

from plant.assets.models import Site
from reliability.methods import Advice, Fits, Law, Lives, Verdict, advise
from reliability.methods.replacement.advice import MIN_FAILURES, advise_on_law
from reliability.methods.replacement.evidence import Borrowed
from reliability.methods.replacement.plausible import PlausibleLaws

from .basis import AdviceBasis
from .notes import Note
from .notes.on_advice import AdviceFacts, notes_on_advice

# An engineer stated or pinned it, it is the best fit, or its shape is borrowed from like assets.
LawSource = Literal["stated", "pinned", "best", "borrowed"]


@dataclass(frozen=True)
class AssetAdvice:
    advice: Advice
    notes: list[Note]
    # The one distribution to draw and to plan with. The advice itself may rest on many.
    law: Law | None
    law_source: LawSource | None


def advise_asset(lives: Lives, fits: Fits, basis: AdviceBasis, borrowed: Borrowed | None) -> AssetAdvice:
    """`borrowed` is what like assets say about the shape. A stated or pinned distribution overrules it."""
    if basis.law:
        borrowed = None
    advice = _best_policy(lives, basis, borrowed)

    # With bare dates no life is shorter than a day, which looks like wear-out where lives last only days.
    is_withheld = advice.verdict == Verdict.REPLACE and basis.coarse_dates and not basis.law
    if is_withheld:
        advice = Advice(verdict=Verdict.MORE_DATA)
    if basis.objective == "downtime":
        advice = advice.as_downtime()

    facts = AdviceFacts(
        lives=lives,
        advice=advice,
        costing=basis.costing,
        borrowed=borrowed,
        family=basis.family if basis.law else fits.best,
        rests_on=basis.really_rests_on,
        source=basis.source,
        pin_failed=basis.rests_on != basis.really_rests_on,
        withheld_for_coarse_dates=is_withheld,
    )
    law, law_source = _distribution_to_show(facts, fits, basis)
    return AssetAdvice(advice, notes_on_advice(facts), law, law_source)


def _best_policy(lives: Lives, basis: AdviceBasis, borrowed: Borrowed | None) -> Advice:
    if basis.law:
        return advise_on_law(basis.law, basis.costing.costs)
    if basis.by_components:
        return Advice(verdict=Verdict.SEE_COMPONENTS)
    return advise(lives, basis.costing.costs, borrowed=borrowed)


def _distribution_to_show(
    facts: AdviceFacts, fits: Fits, basis: AdviceBasis
) -> tuple[Law | None, LawSource | None]:
    if facts.rests_on != "log":
        return basis.law, facts.rests_on
    # A best fit to one or two failures would be no more than chance.
    if len(facts.lives.failures) >= MIN_FAILURES:
        return fits.best_law, "best"
    if facts.advice.rate is not None:
        return PlausibleLaws(facts.lives, facts.borrowed).likeliest, "borrowed"
    return None, None


def yearly_saving(advice: Advice, basis: AdviceBasis) -> float | None:
    """In money, against running to failure. None unless both costs are known."""
    if basis.objective != "cost" or basis.costs.assumed:
        return None
    if not advice.saving or not advice.rate_run_to_failure or not basis.hours_a_year:
        return None
    return float(advice.saving * advice.rate_run_to_failure * basis.hours_a_year)


def moment_after_running(hours: float, start: datetime, basis: AdviceBasis, site: Site) -> datetime | None:
    """When an asset that stops no more will have run `hours` from `start`.

    None if its clock is not running, or if that is many years off.
    """
    if not basis.running_today or not basis.usual_rate:
        return None
    if hours <= 0:
        return start
    calendar_hours = hours / basis.usual_rate
    reached = site.calendar(basis.calendar).instant_after(start.timestamp(), calendar_hours)
    if reached is None:
        return None
    return datetime.fromtimestamp(round(reached), UTC)
