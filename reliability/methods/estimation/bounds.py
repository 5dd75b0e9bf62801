"""Two-sided confidence bounds on a fitted law's parameters, reliability and B-lives.

Each family is a location-scale law, in time or in its log: z = slope * y - offset has a standard law. The
likelihood is concave in offset and slope, so the laws that it allows form one convex region.
"""

import math
from abc import ABC, abstractmethod
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from reliability.methods.arrays import Floats, floats
from reliability.methods.distributions.laws import Exponential, Law, Lognormal, Normal, Weibull, normal_hazard
from reliability.methods.lives import Lives

from .fitting import fit

BoundsMethod = Literal["likelihood", "fisher"]
Pair = tuple[Floats, Floats]
_RAYS = 120


class _Model:
    """One history under one family, in a unit of y at which the given law has location 0 and spread 1."""

    def __init__(self, law: Law, lives: Lives) -> None:
        self.law, self.is_gaussian = law, isinstance(law, Lognormal | Normal)
        if isinstance(law, Weibull):
            self.location, self.spread = math.log(law.scale), 1 / law.shape
        elif isinstance(law, Exponential):
            self.location, self.spread = -math.log(law.rate), 1.0
        else:
            assert isinstance(law, Lognormal | Normal)
            self.location, self.spread = law.mu, law.sigma
        self.failures, self.suspensions = self.y_of(lives.failures), self.y_of(lives.suspensions)

    def y_of(self, ages: ArrayLike) -> Floats:
        with np.errstate(divide="ignore"):
            return (
                (floats(ages) if isinstance(self.law, Normal) else np.log(floats(ages))) - self.location
            ) / self.spread

    def age_of(self, y: Floats) -> Floats:
        value = self.location + self.spread * y
        with np.errstate(over="ignore"):
            return np.maximum(value, 0.0) if isinstance(self.law, Normal) else np.exp(value)

    def z_at(self, reliability: ArrayLike) -> Floats:
        return floats(
            -special.ndtri(reliability) if self.is_gaussian else np.log(-np.log(floats(reliability)))
        )

    def reliability_at(self, z: Floats) -> Floats:
        return floats(special.ndtr(-z) if self.is_gaussian else np.exp(-np.exp(np.minimum(z, 700))))

    def height(self, offset: Floats, slope: Floats) -> Floats:
        failed, survived = (slope[:, None] * y - offset[:, None] for y in (self.failures, self.suspensions))
        if self.is_gaussian:
            height = -0.5 * (failed**2).sum(axis=1) + special.log_ndtr(-survived).sum(axis=1)
        else:
            height = (failed - np.exp(failed)).sum(axis=1) - np.exp(survived).sum(axis=1)
        return floats(height + len(self.failures) * np.log(slope))

    def information(self) -> Floats:
        """Minus the second derivatives of the log likelihood at the law, by location and spread."""
        z, count = np.append(self.failures, self.suspensions), len(self.failures)
        if self.is_gaussian:
            hazard = normal_hazard(self.suspensions)
            first, second = (
                -np.append(self.failures, hazard),
                -np.append(np.ones(count), hazard * (hazard - self.suspensions)),
            )
        else:
            second = -np.exp(z)
            first = second + (np.arange(len(z)) < count)
        across = (second * z + first).sum()
        return -floats([[second.sum(), across], [across, (second * z * z + 2 * first * z).sum() + count]])


class Bounds(ABC):
    """Made by `bounds_of`. Each method gives the lower and the upper bound."""

    def __init__(self, model: _Model) -> None:
        self._model = model

    @abstractmethod
    def _z_range(self, y: Floats) -> Pair: ...

    @abstractmethod
    def _y_range(self, z: Floats) -> Pair: ...

    @abstractmethod
    def _spread_range(self) -> tuple[float, float]: ...

    def reliability(self, age: ArrayLike) -> Pair:
        low, high = self._z_range(np.maximum(self._model.y_of(age), -1e100))
        return self._model.reliability_at(high), self._model.reliability_at(low)

    def age_at(self, reliability: ArrayLike) -> Pair:
        low, high = self._y_range(self._model.z_at(reliability))
        return self._model.age_of(low), self._model.age_of(high)

    def parameters(self) -> dict[str, list[float]]:
        model = self._model
        locations = model.location + model.spread * floats(self._y_range(floats(0.0)))
        spreads = model.spread * floats(self._spread_range())
        with np.errstate(over="ignore"):
            if isinstance(model.law, Weibull):
                return {"shape": (1 / spreads[::-1]).tolist(), "scale": np.exp(locations).tolist()}
            if isinstance(model.law, Exponential):
                return {"rate": np.exp(-locations[::-1]).tolist()}
        return {"mu": locations.tolist(), "sigma": spreads.tolist()}


class _Fisher(Bounds):
    def __init__(self, model: _Model, covariance: Floats, deviations: float) -> None:
        super().__init__(model)
        self._covariance, self._deviations = covariance, deviations

    def _z_range(self, y: Floats) -> Pair:
        (by_location, across), (_same, by_spread) = self._covariance
        half = self._deviations * np.sqrt(by_location + 2 * y * across + y * y * by_spread)
        return y - half, y + half

    def _y_range(self, z: Floats) -> Pair:
        return self._z_range(z)

    def _spread_range(self) -> tuple[float, float]:
        half = min(self._deviations * math.sqrt(self._covariance[1, 1]), 700)
        return math.exp(-half), math.exp(half)


class _LikelihoodRatio(Bounds):
    """The extremes over the edge of the region, which is traced along rays from the maximum."""

    def __init__(self, model: _Model, covariance: Floats, deviations: float) -> None:
        super().__init__(model)
        if isinstance(model.law, Exponential):
            rays = floats([[1, -1], [0, 0]]) * math.sqrt(covariance[0, 0])
        else:
            angles = np.linspace(0, 2 * np.pi, _RAYS, endpoint=False)
            rays = np.linalg.cholesky(covariance) @ np.array([np.cos(angles), np.sin(angles)]) * [[1], [-1]]
        top = model.height(np.zeros(1), np.ones(1))

        def drop(length: Floats) -> Floats:
            """The root of twice the fall in log likelihood, which grows about as fast as the length."""
            with np.errstate(all="ignore"):
                fall = top - model.height(length * rays[0], 1 + length * rays[1])
            return floats(np.sqrt(2 * np.maximum(np.where(np.isnan(fall), np.inf, fall), 0)))

        low, high = np.zeros(rays.shape[1]), np.full(rays.shape[1], np.inf)
        length = np.full(rays.shape[1], deviations)
        for step in range(200):
            reached = drop(length)
            if np.all((np.abs(reached - deviations) < 1e-8) | (high - low < 1e-13 * length)):
                break
            low, high = (
                np.where(reached < deviations, length, low),
                np.where(reached > deviations, length, high),
            )
            with np.errstate(divide="ignore"):
                guess = length * deviations / reached
            halfway = np.where(np.isinf(high), 2 * low, (low + high) / 2)
            use_guess = (guess > low) & (guess < high) & (step % 4 != 3)
            length = np.where(
                np.abs(reached - deviations) < 1e-8, length, np.where(use_guess, guess, halfway)
            )
        self._offset, self._slope = length * rays[0], np.maximum(1 + length * rays[1], 1e-300)

    def _z_range(self, y: Floats) -> Pair:
        return _extremes(y[..., None] * self._slope - self._offset)

    def _y_range(self, z: Floats) -> Pair:
        return _extremes((z[..., None] + self._offset) / self._slope)

    def _spread_range(self) -> tuple[float, float]:
        low, high = _extremes(np.log(self._slope))
        return math.exp(-high), math.exp(-low)


def _extremes(around: Floats) -> Pair:
    """Of values around a closed curve, each refined by the parabola through its neighbours."""

    def greatest(values: Floats) -> Floats:
        peak = values.argmax(axis=-1)[..., None]
        before, top, after = (
            np.take_along_axis(values, (peak + step) % values.shape[-1], -1)[..., 0] for step in (-1, 0, 1)
        )
        bend = 2 * top - before - after
        return floats(top + (after - before) * ((after - before) / (8 * np.where(bend > 0, bend, np.inf))))

    return -greatest(-around), greatest(around)


def bounds_of(
    law: Law, lives: Lives, *, method: BoundsMethod = "likelihood", confidence: float = 0.9
) -> Bounds | None:
    """Fisher's bounds lie around `law`. The likelihood ratio's lie around its family's maximum-likelihood fit.

    None where there are none: for a law with a location, or where the likelihood has no peak.
    """
    if not 0 < confidence < 1:
        raise ValueError("confidence must be between 0 and 1")
    if getattr(law, "location", 0) or not len(lives.failures):
        return None
    centre = law if method == "fisher" else fit(lives, families=[law.family])[law.family].law
    if centre is None:
        return None
    model = _Model(centre, lives)
    with np.errstate(all="ignore"):
        information = model.information()
        if isinstance(law, Exponential):
            covariance = floats([[1 / information[0, 0], 0], [0, 0]])
        elif np.isfinite(information).all() and information[0, 0] > 0 and np.linalg.det(information) > 0:
            covariance = floats(np.linalg.inv(information))
        else:
            return None
    kind = _Fisher if method == "fisher" else _LikelihoodRatio
    return kind(model, covariance, float(special.ndtri(0.5 + confidence / 2)))
