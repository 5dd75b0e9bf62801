"""Everything about one history's fits that an engineer may be asked for, in the form that is published."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from reliability.methods.distributions.laws import Law
from reliability.methods.lives import Lives

from . import goodness
from .bounds import BoundsMethod, bounds_of
from .fitting import PARAMETERS, Fits
from .ranks import Ranked, Ranks, ranked
from .regression import Paper

B_LIVES = (1, 5, 10, 50)
_B_LEVELS = 1 - np.array(B_LIVES) / 100
EQUAL_WEIGHTS = (1.0, 1.0, 1.0)


def compare(
    lives: Lives,
    fits: Fits,
    *,
    ranks: Ranks = "exact",
    weights: Sequence[float] = EQUAL_WEIGHTS,
    bounds: BoundsMethod | None = None,
    confidence: float = 0.9,
    times: Sequence[float] = (),
) -> dict[str, Any]:
    """The fits with their tests, B-lives and bounds, and the family that each way of choosing picks.

    `weights` are those of the weighted rank: for the Kolmogorov-Smirnov distance, for the mean distance from
    the plotted ranks, and for the likelihood. Reliability and hazard are given at `times`.
    """
    if len(weights) != 3 or not (min(weights) >= 0 and 0 < sum(weights) < math.inf):
        raise ValueError("weights must be three numbers, none below zero and not all zero")
    answer = fits.as_dict()
    points = ranked(lives, ranks)
    fitted = {family: found.law for family, found in fits.items() if found.law is not None}
    described = {family: answer["fits"][family] for family in fitted}
    for family, law in fitted.items():
        described[family] |= _figures(
            family, law, points, judge=goodness.is_nearly_complete(lives), times=times
        )
        if bounds:
            described[family]["bounds"] = _bounds(law, lives, bounds, confidence, times)
    _add_weighted_ranks(described, weights)
    passing = [
        family for family, each in described.items() if each["test"] and each["test"]["rejected"] is False
    ]
    answer["best_textbook"] = max(
        passing, key=lambda family: described[family]["index_of_fit"] or 0, default=None
    )
    answer["best_weighted"] = min(
        described,
        key=lambda family: (round(described[family]["weighted_rank"], 9), -_height(described[family])),
        default=None,
    )
    return answer


def _figures(family: str, law: Law, points: Ranked, *, judge: bool, times: Sequence[float]) -> dict[str, Any]:
    log_reliability = law.log_reliability(points.ages)
    failed = -np.expm1(log_reliability)
    test = goodness.usual_test(family, points.ages, judge=judge)
    chi_square = goodness.chi_square(failed, PARAMETERS[family], judge=judge) if judge else None
    largest, mean = goodness.distances(failed, points)
    figures: dict[str, Any] = {
        "index_of_fit": Paper.of(family, points, getattr(law, "location", 0.0)).correlation,
        "test": test and dict(vars(test)),
        "chi_square": chi_square and dict(vars(chi_square)),
        "anderson_darling": goodness.anderson_darling(log_reliability) if judge else None,
        "ks_distance": largest,
        "mean_distance": mean,
        "reliability_at_mean": float(law.reliability(law.mean)),
        "b_lives": dict(zip(map(str, B_LIVES), finite(law.age_at(_B_LEVELS)), strict=True)),
    }
    if family in ("weibull3", "exponential2"):
        figures["location"] = getattr(law, "location", 0.0)
    if len(times):
        figures |= {"reliability": finite(law.reliability(times)), "hazard": finite(law.hazard(times))}
    return figures


def _bounds(
    law: Law, lives: Lives, method: BoundsMethod, confidence: float, times: Sequence[float]
) -> dict[str, Any] | None:
    found = bounds_of(law, lives, method=method, confidence=confidence)
    if found is None:
        return None
    answer: dict[str, Any] = {"method": method, "confidence": confidence}
    answer |= {name: finite(pair) for name, pair in found.parameters().items()}
    answer["b_lives"] = dict(
        zip(map(str, B_LIVES), map(finite, np.transpose(found.age_at(_B_LEVELS))), strict=True)
    )
    if len(times):
        answer["reliability"] = np.transpose(found.reliability(times)).tolist()
    return answer


def _height(described: dict[str, Any]) -> float:
    return -math.inf if described["log_likelihood"] is None else float(described["log_likelihood"])


def _add_weighted_ranks(described: dict[str, dict[str, Any]], weights: Sequence[float]) -> None:
    scores = {
        family: (each["ks_distance"], each["mean_distance"], -_height(each))
        for family, each in described.items()
    }
    for family, own in scores.items():
        places = [1 + sum(other[index] < own[index] for other in scores.values()) for index in range(3)]
        described[family]["weighted_rank"] = float(np.dot(places, weights) / sum(weights))


def finite(values: Any) -> list[float | None]:
    """For JSON, which has no infinity."""
    return [value if math.isfinite(value) else None for value in np.asarray(values, dtype=float).tolist()]
