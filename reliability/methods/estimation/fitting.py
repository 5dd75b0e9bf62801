"""Fits each family to histories, and picks the best by AIC."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, Literal, get_args

import numpy as np

from reliability.methods.distributions.laws import FAMILIES, Law
from reliability.methods.lives import Lives

from . import likelihood
from .batch import Batch
from .ranks import Ranks, ranked
from .regression import regress
from .shifted import shifted_exponential, shifted_weibull

Method = Literal["mle", "rrx", "rry"]
USUAL_FAMILIES = ("weibull", "lognormal", "normal", "exponential")
PARAMETERS = {"weibull": 2, "lognormal": 2, "normal": 2, "exponential": 1, "weibull3": 3, "exponential2": 2}
SOLVERS: dict[str, Callable[[Batch], likelihood.Estimates]] = {
    "weibull": likelihood.weibull,
    "lognormal": likelihood.lognormal,
    "normal": likelihood.normal,
    "exponential": likelihood.exponential,
}


class Status(StrEnum):
    OK = "ok"
    TOO_FEW = "too_few"
    NO_MAXIMUM = "no_maximum"


@dataclass(frozen=True, kw_only=True)
class Fit:
    """One family's fit. All but the status is None unless the status is `ok`."""

    status: Status
    law: Law | None = None
    # Also None where a regression line makes one of the lives impossible.
    log_likelihood: float | None = None
    aic: float | None = None

    def as_dict(self) -> dict[str, Any]:
        if self.law is None:
            return {"status": self.status.value}
        mean = self.law.mean
        return {
            "status": self.status.value,
            **self.law.as_dict(),
            "mean": mean if math.isfinite(mean) else None,
            "log_likelihood": self.log_likelihood,
            "aic": self.aic,
        }


_TOO_FEW, _NO_MAXIMUM = Fit(status=Status.TOO_FEW), Fit(status=Status.NO_MAXIMUM)


class Fits(Mapping[str, Fit]):
    """One history's fits, by the name of the family."""

    def __init__(self, by_family: Mapping[str, Fit]) -> None:
        self._by_family = by_family

    def __getitem__(self, family: str) -> Fit:
        return self._by_family[family]

    def __iter__(self) -> Iterator[str]:
        return iter(self._by_family)

    def __len__(self) -> int:
        return len(self._by_family)

    def __repr__(self) -> str:
        return f"Fits({self._by_family!r})"

    @property
    def best(self) -> str | None:
        """The family with the lowest AIC, or None when nothing could be fitted."""
        scores = {family: found.aic for family, found in self.items() if found.aic is not None}
        return min(scores, key=scores.__getitem__, default=None)

    @property
    def best_law(self) -> Law | None:
        return None if self.best is None else self[self.best].law

    def as_dict(self) -> dict[str, Any]:
        return {"fits": {family: found.as_dict() for family, found in self.items()}, "best": self.best}


def fit(
    lives: Lives, *, families: Sequence[str] = USUAL_FAMILIES, method: Method = "mle", ranks: Ranks = "exact"
) -> Fits:
    """Fits one history. Besides the usual families there are `weibull3` and `exponential2`."""
    return fit_many([lives], families=families, method=method, ranks=ranks)[0]


def fit_many(
    histories: Iterable[Lives],
    *,
    families: Sequence[str] = USUAL_FAMILIES,
    method: Method = "mle",
    ranks: Ranks = "exact",
) -> list[Fits]:
    """The same as `fit` on each history, and for maximum likelihood far faster."""
    for name, given, allowed in (
        ("families", families, PARAMETERS),
        ("method", [method], get_args(Method)),
        ("ranks", [ranks], get_args(Ranks)),
    ):
        if not set(given) <= set(allowed):
            raise ValueError(f"{name} must be among {', '.join(allowed)}")
    histories = list(histories)
    # One history that overflows must not stop the others: it is caught by the test for finite values.
    with np.errstate(all="ignore"):
        if method == "mle":
            return [Fits(by_family) for by_family in _by_likelihood(histories, families)]
        return [Fits(_by_regression(lives, families, method, ranks)) for lives in histories]


def _by_likelihood(histories: list[Lives], families: Sequence[str]) -> list[dict[str, Fit]]:
    found = [dict.fromkeys(families, _NO_MAXIMUM if len(lives.failures) else _TOO_FEW) for lives in histories]
    with_failures = np.flatnonzero([len(lives.failures) for lives in histories])
    if not len(with_failures):
        return found
    batch = Batch.of([histories[index] for index in with_failures])
    solvable = likelihood.has_maximum(batch)
    spread_out = (with_failures[solvable], batch.only(solvable))
    for family in families:
        indexes, chosen = (with_failures, batch) if family == "exponential" else spread_out
        if family in SOLVERS:
            fits = _solved(family, chosen) if len(indexes) else []
        else:
            solve = shifted_weibull if family == "weibull3" else shifted_exponential
            fits = [_scored(family, solve(histories[index]), histories[index]) for index in indexes]
        for index, solved in zip(indexes.tolist(), fits, strict=True):
            found[index][family] = solved
    return found


def _solved(family: str, batch: Batch) -> list[Fit]:
    estimates = SOLVERS[family](batch)
    rows = np.column_stack([estimates.log_likelihood, *estimates.parameters])
    usable = np.isfinite(rows).all(axis=1) & (rows[:, -1] > 0)
    law, penalty = FAMILIES[family], 2 * PARAMETERS[family]
    return [
        Fit(status=Status.OK, law=law(*parameters), log_likelihood=height, aic=penalty - 2 * height)
        if ok
        else _NO_MAXIMUM
        for ok, (height, *parameters) in zip(usable.tolist(), rows.tolist(), strict=True)
    ]


def _by_regression(
    lives: Lives, families: Sequence[str], direction: Literal["rrx", "rry"], ranks: Ranks
) -> dict[str, Fit]:
    points = ranked(lives, ranks)
    distinct = len(points.ages) and 1 + int(
        (np.diff(points.ages) > likelihood.SAME_LIFE * points.ages[1:]).sum()
    )
    return {
        family: _TOO_FEW
        if distinct < max(PARAMETERS[family], 2)
        else _scored(family, regress(family, points, direction), lives)
        for family in families
    }


def _scored(family: str, law: Law | None, lives: Lives) -> Fit:
    if law is None:
        return _NO_MAXIMUM
    height = float(
        np.log(law.hazard(lives.failures)).sum()
        + law.log_reliability(np.append(lives.failures, lives.suspensions)).sum()
    )
    if not math.isfinite(height):
        return Fit(status=Status.OK, law=law)
    return Fit(status=Status.OK, law=law, log_likelihood=height, aic=2 * PARAMETERS[family] - 2 * height)
