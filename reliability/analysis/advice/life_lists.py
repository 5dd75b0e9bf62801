"""Analyses lists of lives that come without a log. The `fit` command and its page share this."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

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
from .note_texts import text_of
from .notes import notes_on_advice, notes_on_fit

USUAL_RATIO = 5


@dataclass
class BareHistory:
    name: str
    class_name: str
    lives: Lives
    # Only for cumulative ages, since a list of lives need not be in the order in which they happened.
    times: list[float] | None = None
    end: float | None = None
    borrowed: Borrowed | None = None

    @property
    def trend(self) -> Trend | None:
        return None if self.times is None else trend(self.times, self.end)

    def advice(self, costing: Costing) -> Advice:
        return advise(self.lives, costing.costs, borrowed=self.borrowed)

    def notes(self, advice: Advice, costing: Costing, best: str | None) -> list[dict[str, Any]]:
        notes = [
            *notes_on_advice(self.lives, advice, costing, self.borrowed),
            *notes_on_fit(self.lives, best),
        ]
        if (tendency := self.trend) and tendency.verdict in ("worsening", "improving"):
            notes.append({"code": tendency.verdict})
        # A bare list has its own unit, which the log's wording would call hours.
        return [
            {"code": note["code"], "text": text_of(note).replace("\N{NO-BREAK SPACE}h)", ")")}
            for note in notes
        ]


def costing_for(planned: float | None, failure: float | None) -> Costing:
    if planned is None and failure is None:
        return Costing(Costs(planned=1, failure=USUAL_RATIO), assumed=True)
    if not (planned and failure and 1e-30 < planned < 1e30 and 1e-30 < failure < 1e30):
        raise ValidationError({"cost_failure": _("Give both costs, each above zero, or neither.")})
    return Costing(Costs(planned=planned, failure=failure), assumed=False)


def histories_in(rows: list[LifeRow], *, cumulative: bool, unnamed: str) -> list[BareHistory]:
    grouped = defaultdict(list)
    for row in rows:
        grouped[key_of(row.class_name), key_of(row.history)].append(row)
    histories, classes = [], defaultdict(list)
    for (class_key, _key), own in grouped.items():
        failures, suspensions = (
            [row.time for row in own if row.failed == failed for _ in range(row.count)]
            for failed in (True, False)
        )
        name = own[0].history or own[0].class_name or unnamed
        history = BareHistory(name, own[0].class_name, Lives(failures, suspensions))
        if cumulative:
            history.times, history.end = sorted(failures), max(suspensions, default=None)
            if history.end is not None and history.end < max(failures, default=0):
                raise ValidationError(
                    _("%(name)s has a failure after the end of its watch, so these are not cumulative ages.")
                    % {"name": name}
                )
            gaps, rest = np.diff(history.times, prepend=0), (history.end or 0) - max(failures, default=0)
            history.lives = Lives(gaps[gaps > 0], [rest] if rest > 0 else [])
        histories.append(history)
        if class_key:
            classes[class_key].append(history)
    for members in classes.values():
        for history, borrowed in zip(members, borrow_shapes([each.lives for each in members]), strict=True):
            history.borrowed = borrowed
    return histories


def mean_of(histories: list[BareHistory]) -> MeanCumulative | None:
    watched = [(each.times, each.end or each.times[-1]) for each in histories if each.times is not None]
    return mean_cumulative(watched) if len(watched) > 1 else None
