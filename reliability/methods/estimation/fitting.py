"""Fits families of distributions to histories, and picks the best by AIC."""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, Literal, TypedDict, get_args

import numpy as np

from reliability.methods.arrays import Floats
from reliability.methods.distributions.base.batch import Batch
from reliability.methods.distributions.base.family import Family
from reliability.methods.distributions.base.law import Law
from reliability.methods.distributions.base.paper import Direction
from reliability.methods.distributions.registry import DEFAULT_FAMILIES, FAMILIES
from reliability.methods.lives import SAME_LIFE, Lives

from .ranks import Ranks, ranked

# Maximum likelihood, or rank regression in one of its two directions.
Method = Literal["mle", "rrx", "rry"]
# A fit in JSON. It has one key for each parameter that its family declares, so no TypedDict can list its keys.
FitDict = dict[str, Any]


class FitsDict(TypedDict):
    fits: dict[str, FitDict]
    best: str | None


class Status(StrEnum):
    """Whether a family could be fitted.

    `too_few` means that there is no failure, or too few different failures for rank regression. `no_maximum`
    means that no distribution of the family fits best, as when all lives are equal.

    >>> fit(Lives([], [50]))["weibull"].status.value
    'too_few'
    >>> fit(Lives([50, 50]))["weibull"].status.value
    'no_maximum'
    """

    OK = "ok"
    TOO_FEW = "too_few"
    NO_MAXIMUM = "no_maximum"


@dataclass(frozen=True, kw_only=True)
class Fit:
    """One family's fit. Every field but the status is None unless the status is `ok`.

    `aic` is Akaike's information criterion: twice the number of parameters, less twice the log likelihood.

    >>> found = fit(Lives([1, 1]))["exponential"]
    >>> found.law, found.log_likelihood, found.aic
    (Exponential(rate=1.0, location=0.0), -2.0, 6.0)
    """

    status: Status
    law: Law | None = None
    # These two are also None where a regression line makes one of the lives impossible.
    log_likelihood: float | None = None
    aic: float | None = None

    def as_dict(self) -> FitDict:
        """The published form."""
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


_TOO_FEW = Fit(status=Status.TOO_FEW)
_NO_MAXIMUM = Fit(status=Status.NO_MAXIMUM)


class Fits(Mapping[str, Fit]):
    """One history's fits, by the name of the family.

    >>> fits = fit(Lives([50, 50]))
    >>> list(fits)
    ['weibull', 'lognormal', 'normal', 'exponential']
    >>> fits.best, fits.best_law.mean  # Only the exponential can be fitted to equal lives.
    ('exponential', 50.0)
    """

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
        """The fitted distribution of the `best` family."""
        return None if self.best is None else self[self.best].law

    def as_dict(self) -> FitsDict:
        """The published form."""
        return {"fits": {family: found.as_dict() for family, found in self.items()}, "best": self.best}


def fit(
    lives: Lives,
    *,
    families: Sequence[str] = DEFAULT_FAMILIES,
    method: Method = "mle",
    ranks: Ranks = "exact",
) -> Fits:
    """Fits each of the families to one history.

    By default these are `weibull`, `lognormal`, `normal` and `exponential`. Others, such as `weibull3`, are
    fitted when `families` names them. `method` is maximum likelihood (`mle`), or rank regression of time on rank
    (`rrx`) or of rank on time (`rry`). `ranks` matters only for regression.

    This example is from the NIST/SEMATECH e-Handbook of Statistical Methods, section 8.4.1.3:

    >>> lives = Lives([54, 187, 216, 240, 244, 335, 361, 373, 375, 386], suspensions=[500] * 10)
    >>> law = fit(lives)["weibull"].law
    >>> round(law.shape, 2), round(law.scale, 1)
    (1.72, 606.5)
    """
    return fit_many([lives], families=families, method=method, ranks=ranks)[0]


def fit_many(
    histories: Iterable[Lives],
    *,
    families: Sequence[str] = DEFAULT_FAMILIES,
    method: Method = "mle",
    ranks: Ranks = "exact",
) -> list[Fits]:
    """The same as `fit` on each history. For maximum likelihood it is far faster, because it solves them together.

    >>> histories = [Lives([10, 30]), Lives([100], suspensions=[300])]
    >>> [fits["exponential"].law.mean for fits in fit_many(histories)]
    [20.0, 400.0]
    """
    _check_choice("families", families, FAMILIES)
    _check_choice("method", [method], get_args(Method))
    _check_choice("ranks", [ranks], get_args(Ranks))
    chosen = [FAMILIES[name] for name in families]
    # One history that overflows must not stop the others. It is caught by the tests for finite values.
    with np.errstate(all="ignore"):
        if method == "mle":
            return [Fits(by_family) for by_family in _by_likelihood(list(histories), chosen)]
        return [Fits(_by_regression(lives, chosen, method, ranks)) for lives in histories]


def _check_choice(argument: str, given: Iterable[str], allowed: Collection[str]) -> None:
    if not set(given) <= set(allowed):
        raise ValueError(f"{argument} must be among {', '.join(allowed)}")


def _by_likelihood(histories: list[Lives], families: list[Family[Law]]) -> list[dict[str, Fit]]:
    # Each history starts with the status that it keeps if no solver can take it.
    names = [family.name for family in families]
    found = [dict.fromkeys(names, _NO_MAXIMUM if len(lives.failures) else _TOO_FEW) for lives in histories]
    with_failures = np.flatnonzero([len(lives.failures) for lives in histories])
    if not len(with_failures):
        return found

    whole_batch = Batch.of([histories[index] for index in with_failures])
    has_spread = whole_batch.has_spread()
    batch_with_spread = whole_batch.only(has_spread)
    for family in families:
        if family.parameter_count == 1:
            indexes, batch = with_failures, whole_batch
        else:
            indexes, batch = with_failures[has_spread], batch_with_spread
        for index, solved in zip(indexes.tolist(), _solve(family, batch), strict=True):
            found[index][family.name] = solved
    return found


def _solve(family: Family[Law], batch: Batch) -> list[Fit]:
    """The maximum-likelihood fit of each history in the batch."""
    if not len(batch.sizes):
        return []
    estimates = family.maximum_likelihood(batch)
    penalty = 2 * family.parameter_count
    fits = []
    for log_likelihood, *parameters in np.column_stack(
        [estimates.log_likelihood, *estimates.parameters]
    ).tolist():
        if not math.isfinite(log_likelihood):
            fits.append(_NO_MAXIMUM)
            continue
        try:
            law = family.law(*parameters)
        except ValueError:
            # A parameter is too large or too small for a float.
            fits.append(_NO_MAXIMUM)
            continue
        aic = penalty - 2 * log_likelihood
        fits.append(Fit(status=Status.OK, law=law, log_likelihood=log_likelihood, aic=aic))
    return fits


def _by_regression(
    lives: Lives, families: list[Family[Law]], direction: Direction, ranks: Ranks
) -> dict[str, Fit]:
    points = ranked(lives, ranks)
    distinct_failures = _count_distinct(points.ages)
    fits = {}
    for family in families:
        if distinct_failures < max(family.parameter_count, 2):
            fits[family.name] = _TOO_FEW
        else:
            law = family.regression(points.ages, points.failed, direction)
            fits[family.name] = _with_likelihood(family, law, lives)
    return fits


def _count_distinct(sorted_ages: Floats) -> int:
    if not len(sorted_ages):
        return 0
    return 1 + int((np.diff(sorted_ages) > SAME_LIFE * sorted_ages[1:]).sum())


def _with_likelihood(family: Family[Law], law: Law | None, lives: Lives) -> Fit:
    """The fit for a distribution that regression found."""
    if law is None:
        return _NO_MAXIMUM
    log_likelihood = law.log_likelihood(lives)
    if not math.isfinite(log_likelihood):
        return Fit(status=Status.OK, law=law)
    aic = 2 * family.parameter_count - 2 * log_likelihood
    return Fit(status=Status.OK, law=law, log_likelihood=log_likelihood, aic=aic)
