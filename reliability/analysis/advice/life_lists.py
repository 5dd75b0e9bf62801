"""Analyses lists of lives that come without a log. The `fit` command and its page share this."""

from collections import defaultdict
from dataclasses import dataclass
from typing import TypedDict

import numpy as np
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from plant.assets.names import key_of
from plant.transfer.meaning.lives import LifeRow
from reliability.methods import (
    Advice,
    Costs,
    Lives,
    MeanCumulative,
    Trend,
    advise,
    borrow_shapes,
    mean_cumulative,
    trend,
)
from reliability.methods.replacement.evidence import Borrowed

from .costs import Costing
from .notes.on_advice import AdviceFacts, notes_on_advice
from .notes.on_log import Improving, Worsening

# Without costs, a failure is assumed to cost this many times as much as a planned job.
ASSUMED_COST_RATIO = 5


class WordedNote(TypedDict):
    code: str
    text: str


@dataclass
class BareHistory:
    """The lives of one part or machine, with no log behind them."""

    name: str
    class_name: str
    lives: Lives
    # The age at each failure and at the end. Only cumulative ages give these, because a plain list of lives
    # need not be in the order in which they happened.
    times: list[float] | None = None
    end: float | None = None
    # What the other histories of its class say about its shape.
    borrowed: Borrowed | None = None

    @property
    def trend(self) -> Trend | None:
        return None if self.times is None else trend(self.times, self.end)

    def advice(self, costing: Costing) -> Advice:
        return advise(self.lives, costing.costs, borrowed=self.borrowed)

    def notes(self, advice: Advice, costing: Costing, best: str | None) -> list[WordedNote]:
        """What qualifies the advice. `best` is the family that fits best."""
        facts = AdviceFacts(
            lives=self.lives, advice=advice, costing=costing, borrowed=self.borrowed, family=best
        )
        notes = notes_on_advice(facts)
        tendency = self.trend
        if tendency and tendency.verdict == "worsening":
            notes.append(Worsening())
        if tendency and tendency.verdict == "improving":
            notes.append(Improving())
        return [{"code": note.code, "text": _without_hours(note.text)} for note in notes]


def _without_hours(text: str) -> str:
    """A note gives ages in hours, but a bare list may be in any unit."""
    return text.replace("\N{NO-BREAK SPACE}h)", ")")


def costing_for(planned: float | None, failure: float | None) -> Costing:
    """The costs that the user gave, or assumed ones if the user gave neither."""
    if planned is None and failure is None:
        return Costing(Costs(planned=1, failure=ASSUMED_COST_RATIO), assumed=True)
    if not (planned and failure and 1e-30 < planned < 1e30 and 1e-30 < failure < 1e30):
        raise ValidationError({"cost_failure": _("Give both costs, each above zero, or neither.")})
    return Costing(Costs(planned=planned, failure=failure), assumed=False)


def histories_in(rows: list[LifeRow], *, cumulative: bool, unnamed: str) -> list[BareHistory]:
    """Groups a file's rows into histories. `unnamed` is the name for rows that give none."""
    rows_by_history = defaultdict(list)
    for row in rows:
        rows_by_history[key_of(row.class_name), key_of(row.history)].append(row)
    histories = [_history_of(own, cumulative=cumulative, unnamed=unnamed) for own in rows_by_history.values()]
    _borrow_within_classes(histories)
    return histories


def _history_of(rows: list[LifeRow], *, cumulative: bool, unnamed: str) -> BareHistory:
    failures: list[float] = []
    suspensions: list[float] = []
    for row in rows:
        times = failures if row.failed else suspensions
        times += [row.time] * row.count
    class_name = rows[0].class_name
    name = rows[0].history or class_name or unnamed
    if not cumulative:
        return BareHistory(name, class_name, Lives(failures, suspensions))

    ages = sorted(failures)
    end = max(suspensions, default=None)
    if ages and end is not None and end < ages[-1]:
        message = _(
            "%(name)s has a failure after the end of its observation, so these are not cumulative ages."
        )
        raise ValidationError(message % {"name": name})
    return BareHistory(name, class_name, _lives_between(ages, end), times=ages, end=end)


def _lives_between(ages: list[float], end: float | None) -> Lives:
    """The times between failures. The time from the last failure to the end is a suspension."""
    gaps = np.diff(ages, prepend=0)
    still_running = (end or 0) - max(ages, default=0)
    return Lives(gaps[gaps > 0], [still_running] if still_running > 0 else [])


def _borrow_within_classes(histories: list[BareHistory]) -> None:
    members_by_class = defaultdict(list)
    for history in histories:
        class_key = key_of(history.class_name)
        if class_key:
            members_by_class[class_key].append(history)
    for members in members_by_class.values():
        all_borrowed = borrow_shapes([member.lives for member in members])
        for member, borrowed in zip(members, all_borrowed, strict=True):
            member.borrowed = borrowed


def mean_of(histories: list[BareHistory]) -> MeanCumulative | None:
    """The mean cumulative function. None unless several histories have cumulative ages."""
    observed = []
    for history in histories:
        if history.times is not None:
            observed.append((history.times, history.end or history.times[-1]))
    return mean_cumulative(observed) if len(observed) > 1 else None
