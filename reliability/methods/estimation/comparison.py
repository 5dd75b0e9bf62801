"""Compares the fits of one history: their tests, B-lives and bounds, and three ways to choose among them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypedDict

import numpy as np

from reliability.methods.arrays import Floats, finite_or_none
from reliability.methods.distributions.base.family import Family
from reliability.methods.distributions.base.goodness import anderson_darling
from reliability.methods.distributions.base.law import Law
from reliability.methods.distributions.registry import FAMILIES
from reliability.methods.lives import Lives

from . import goodness
from .bounds import Bounds, BoundsMethod, bounds_of
from .fitting import Fit, FitDict, Fits
from .goodness import TestResult
from .ranks import Ranked, Ranks, ranked

# The B10 life is the age by which 10% have failed.
B_LIVES = ("1", "5", "10", "50")
_B_LIFE_RELIABILITIES = 1 - np.array(B_LIVES, dtype=float) / 100
EQUAL_WEIGHTS = (1.0, 1.0, 1.0)

# A lower and an upper bound. One that is infinite is None.
BoundPair = list[float | None]


class ComparisonDict(TypedDict):
    fits: dict[str, FitDict]
    best: str | None
    best_textbook: str | None
    best_weighted: str | None


@dataclass(frozen=True, kw_only=True)
class FitBounds:
    """The confidence bounds that are published with a fit."""

    bounds: Bounds
    method: BoundsMethod
    confidence: float
    parameters: dict[str, BoundPair]
    b_lives: dict[str, BoundPair]

    def as_dict(self, times: Sequence[float]) -> dict[str, object]:
        described: dict[str, object] = {
            "method": self.method,
            "confidence": self.confidence,
            **self.parameters,
            "b_lives": self.b_lives,
        }
        if len(times):
            described["reliability"] = np.transpose(self.bounds.reliability(times)).tolist()
        return described


@dataclass(frozen=True, kw_only=True)
class JudgedFit:
    """A successful fit, with the figures that say how well it fits."""

    family: Family[Law]
    fit: Fit
    law: Law
    index_of_fit: float | None
    test: TestResult | None
    chi_square: TestResult | None
    anderson_darling: float | None
    ks_distance: float
    mean_distance: float
    reliability_at_mean: float
    b_lives: dict[str, float | None]

    @property
    def passes_test(self) -> bool:
        return self.test is not None and self.test.rejected is False

    @property
    def negative_log_likelihood(self) -> float:
        return math.inf if self.fit.log_likelihood is None else -self.fit.log_likelihood

    def as_dict(self, times: Sequence[float] = ()) -> FitDict:
        described = {
            **self.fit.as_dict(),
            "index_of_fit": self.index_of_fit,
            "test": vars(self.test).copy() if self.test else None,
            "chi_square": vars(self.chi_square).copy() if self.chi_square else None,
            "anderson_darling": self.anderson_darling,
            "ks_distance": self.ks_distance,
            "mean_distance": self.mean_distance,
            "reliability_at_mean": self.reliability_at_mean,
            "b_lives": self.b_lives,
        }
        if self.family.fits_location:
            described["location"] = self.law.location
        if len(times):
            described["reliability"] = finite_or_none(self.law.reliability(times))
            described["hazard"] = finite_or_none(self.law.hazard(times))
        return described


class Comparison:
    """The typed form of what `compare` publishes. Its dictionaries are by the name of the family."""

    def __init__(
        self,
        lives: Lives,
        fits: Fits,
        *,
        ranks: Ranks = "exact",
        weights: Sequence[float] = EQUAL_WEIGHTS,
        bounds: BoundsMethod | None = None,
        confidence: float = 0.9,
    ) -> None:
        if len(weights) != 3 or not (min(weights) >= 0 and 0 < sum(weights) < math.inf):
            raise ValueError("weights must be three numbers, none below zero and not all zero")
        self.fits = fits
        self.points = ranked(lives, ranks)
        self.judged: dict[str, JudgedFit] = {}
        # Empty unless bounds were asked for. A fit that has no bounds has None.
        self.bounds: dict[str, FitBounds | None] = {}
        for name, found in fits.items():
            if found.law is None:
                continue
            self.judged[name] = _judge(FAMILIES[name], found, found.law, lives, self.points)
            if bounds:
                self.bounds[name] = _fit_bounds(found.law, lives, bounds, confidence)
        self.weighted_ranks = _weighted_ranks(self.judged, weights)

    @property
    def best_textbook(self) -> str | None:
        """The family with the highest index of fit, among those that pass their test."""
        passing = {name: each.index_of_fit or 0 for name, each in self.judged.items() if each.passes_test}
        return max(passing, key=passing.__getitem__, default=None)

    @property
    def best_weighted(self) -> str | None:
        """The family with the lowest weighted rank. The likelihood breaks a tie."""

        def rank_then_likelihood(name: str) -> tuple[float, float]:
            return round(self.weighted_ranks[name], 9), self.judged[name].negative_log_likelihood

        return min(self.judged, key=rank_then_likelihood, default=None)

    def as_dict(self, times: Sequence[float] = ()) -> ComparisonDict:
        """The published form, with reliability and hazard at `times`."""
        return {
            "fits": {name: self._describe(name, times) for name in self.fits},
            "best": self.fits.best,
            "best_textbook": self.best_textbook,
            "best_weighted": self.best_weighted,
        }

    def _describe(self, name: str, times: Sequence[float]) -> FitDict:
        if name not in self.judged:
            return self.fits[name].as_dict()
        described = self.judged[name].as_dict(times)
        if name in self.bounds:
            bounds = self.bounds[name]
            described["bounds"] = bounds.as_dict(times) if bounds else None
        described["weighted_rank"] = self.weighted_ranks[name]
        return described


def compare(
    lives: Lives,
    fits: Fits,
    *,
    ranks: Ranks = "exact",
    weights: Sequence[float] = EQUAL_WEIGHTS,
    bounds: BoundsMethod | None = None,
    confidence: float = 0.9,
    times: Sequence[float] = (),
) -> ComparisonDict:
    """The fits with their tests, B-lives and bounds, and the family that each way of choosing picks.

    The result is a plain dictionary, ready for JSON. `best` has the lowest AIC. `best_textbook` has the highest
    index of fit among the families that pass their test. `best_weighted` has the lowest weighted rank, and
    `weights` are for its three parts: the Kolmogorov-Smirnov distance, the mean distance from the median ranks,
    and the likelihood. Reliability and hazard are given at `times`.

    >>> from reliability.methods import fit
    >>> lives = Lives([50, 100, 150])
    >>> exponential = compare(lives, fit(lives), times=[100])["fits"]["exponential"]
    >>> round(exponential["b_lives"]["50"], 1)  # The mean life of 100, times ln 2.
    69.3
    >>> exponential["hazard"]
    [0.01]
    """
    comparison = Comparison(lives, fits, ranks=ranks, weights=weights, bounds=bounds, confidence=confidence)
    return comparison.as_dict(times)


def _judge(family: Family[Law], found: Fit, law: Law, lives: Lives, points: Ranked) -> JudgedFit:
    log_reliability = law.log_reliability(points.ages)
    failed = -np.expm1(log_reliability)
    is_complete = goodness.is_nearly_complete(lives)
    plot = family.paper_for(law).plot(points.ages, points.failed, law.location)
    b_lives = finite_or_none(law.age_at(_B_LIFE_RELIABILITIES))
    return JudgedFit(
        family=family,
        fit=found,
        law=law,
        index_of_fit=plot.correlation,
        test=goodness.usual_test(family.name, points.ages, judge=is_complete),
        chi_square=goodness.chi_square(failed, family.parameter_count) if is_complete else None,
        anderson_darling=anderson_darling(log_reliability) if is_complete else None,
        ks_distance=goodness.kolmogorov_smirnov_distance(failed, points),
        mean_distance=goodness.mean_distance(failed, points),
        reliability_at_mean=float(law.reliability(law.mean)),
        b_lives=dict(zip(B_LIVES, b_lives, strict=True)),
    )


def _fit_bounds(law: Law, lives: Lives, method: BoundsMethod, confidence: float) -> FitBounds | None:
    bounds = bounds_of(law, lives, method=method, confidence=confidence)
    if bounds is None:
        return None
    pairs: Floats = np.transpose(bounds.age_at(_B_LIFE_RELIABILITIES))
    return FitBounds(
        bounds=bounds,
        method=method,
        confidence=confidence,
        parameters={name: finite_or_none(pair) for name, pair in bounds.parameters().items()},
        b_lives={percent: finite_or_none(pair) for percent, pair in zip(B_LIVES, pairs, strict=True)},
    )


def _weighted_ranks(judged: dict[str, JudgedFit], weights: Sequence[float]) -> dict[str, float]:
    """Ranks the fits by each of three scores, where lower is better, and takes the weighted mean of the ranks."""
    scores = np.array(
        [(each.ks_distance, each.mean_distance, each.negative_log_likelihood) for each in judged.values()]
    )
    weighted_ranks = {}
    for name, own_scores in zip(judged, scores, strict=True):
        places = 1 + (scores < own_scores).sum(axis=0)
        weighted_ranks[name] = float(np.dot(places, weights) / sum(weights))
    return weighted_ranks
