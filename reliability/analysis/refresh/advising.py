"""Fills in an analysis's advice, from its stored lives and what like assets say."""

from datetime import UTC, datetime

from plant.assets.models import Site
from reliability.analysis.advice.notes import CAUTIONS, ON_ADVICE, Note, notes_on_advice, notes_on_fit
from reliability.analysis.models import Analysis
from reliability.analysis.models.choices import Basis
from reliability.methods import Advice, Law, Verdict, advise, law_from_dict
from reliability.methods.replacement.advice import MIN_FAILURES, advise_on_law
from reliability.methods.replacement.plausible import PlausibleLaws


def add_advice(analysis: Analysis, site: Site) -> None:
    basis, lives, costing = analysis.detail["basis"], analysis.lives, analysis.costing
    given = law_from_dict(basis["law"]) if basis["law"] else None
    borrowed = None if given else analysis.borrowed
    if given:
        advice = advise_on_law(given, costing.costs)
    elif basis["by_components"]:
        advice = Advice(verdict=Verdict.SEE_COMPONENTS)
    else:
        advice = advise(lives, costing.costs, borrowed=borrowed)
    withheld = advice.verdict == Verdict.REPLACE and basis["coarse_dates"] and not given
    if withheld:
        advice = Advice(verdict=Verdict.MORE_DATA)
    if costing.objective == "downtime":
        advice = advice.as_downtime()

    is_stated = bool(given) and basis["rests_on"] == Basis.STATED
    notes: list[Note] = [{"code": "coarse_dates"}] if withheld else []
    if basis["rests_on"] != Basis.LOG:
        notes.append({"code": basis["rests_on"] if given else "pin_failed", "source": basis["source"]})
    notes += notes_on_advice(lives, advice, costing, borrowed, is_stated=is_stated)
    if not is_stated and advice.verdict != Verdict.SEE_COMPONENTS:
        notes += notes_on_fit(lives, basis["family"] if given else analysis.detail["best"])
    of_log = [note for note in analysis.notes if note["code"] not in ON_ADVICE]

    law, source = (given, basis["rests_on"]) if given else _law_of_the_log(analysis, advice)
    analysis.verdict, analysis.interval, analysis.saving = advice.verdict, advice.interval, advice.saving
    analysis.yearly_saving, analysis.due = _yearly_saving(analysis, advice), _due(analysis, site)
    analysis.notes = sorted([*notes, *of_log], key=lambda note: note["code"] not in CAUTIONS)
    analysis.detail |= {"advice": advice.as_dict(), "law": law and law.as_dict(), "law_source": source}


def _law_of_the_log(analysis: Analysis, advice: Advice) -> tuple[Law | None, str | None]:
    """The curve to draw and to plan with. A best fit to one or two failures would be no more than chance."""
    if analysis.failures >= MIN_FAILURES:
        return law_from_dict(analysis.detail["fits"][analysis.detail["best"]]), "best"
    if advice.rate is not None:
        return PlausibleLaws(analysis.lives, analysis.borrowed).likeliest, "borrowed"
    return None, None


def _due(analysis: Analysis, site: Site) -> datetime | None:
    return None if analysis.interval is None else when_it_reaches(analysis, analysis.interval, site)


def when_it_reaches(analysis: Analysis, age: float, site: Site) -> datetime | None:
    """If it stops no more. None where today's age is not known, or that is many years off."""
    basis = analysis.detail["basis"]
    if analysis.age is None or not basis["running_today"] or not basis["usual_rate"]:
        return None
    if analysis.age >= age:
        return analysis.as_of
    hours = (age - analysis.age) / basis["usual_rate"]
    reached = site.calendar(basis["calendar"]).instant_after(analysis.as_of.timestamp(), hours)
    return None if reached is None else datetime.fromtimestamp(round(reached), UTC)


def _yearly_saving(analysis: Analysis, advice: Advice) -> float | None:
    hours, costing = analysis.detail["basis"]["hours_a_year"], analysis.costing
    if (
        costing.assumed
        or costing.objective != "cost"
        or not (hours and advice.saving and advice.rate_run_to_failure)
    ):
        return None
    return float(advice.saving * advice.rate_run_to_failure * hours)
