"""Life distributions. Every method takes one age or an array of them."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from reliability.methods.arrays import Floats, floats

LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)


@dataclass(frozen=True)
class Law(ABC):
    """How long something lives."""

    family: ClassVar[str]

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if not math.isfinite(value):
                raise ValueError(f"{name} must be a finite number")
            if name == "location" and value < 0:
                raise ValueError("location must not be below zero")
            if name not in ("mu", "location") and value <= 0:
                raise ValueError(f"{name} must be above zero")

    @abstractmethod
    def log_reliability(self, age: ArrayLike) -> Floats: ...

    def reliability(self, age: ArrayLike) -> Floats:
        """The chance of reaching `age` without a failure."""
        return np.exp(self.log_reliability(age))

    def density(self, age: ArrayLike) -> Floats:
        reliability = self.reliability(age)
        return np.where(reliability > 0, self.hazard(age), 0.0) * reliability

    @abstractmethod
    def hazard(self, age: ArrayLike) -> Floats:
        """Failures per unit of time among those that have reached `age`."""

    @abstractmethod
    def mean_life_up_to(self, age: ArrayLike) -> Floats:
        """The mean time in service when survivors are renewed at `age`: the integral of reliability."""

    @abstractmethod
    def _age_at(self, reliability: Floats) -> Floats: ...

    @property
    @abstractmethod
    def mean(self) -> float: ...

    def age_at(self, reliability: ArrayLike) -> Floats:
        """The age at which reliability has fallen to the given level; zero if it starts below it."""
        level = floats(reliability)
        if not np.all((level > 0) & (level < 1)):
            raise ValueError("reliability must be between 0 and 1")
        with np.errstate(over="ignore"):
            return np.maximum(self._age_at(level), 0.0)

    def as_dict(self) -> dict[str, Any]:
        parameters = {name: value for name, value in vars(self).items() if name != "location" or value}
        return {"family": self.family, **parameters}


@dataclass(frozen=True)
class Weibull(Law):
    family: ClassVar[str] = "weibull"
    shape: float
    scale: float
    location: float = 0.0

    @property
    def mean(self) -> float:
        return self.location + self.scale * float(special.gamma(1 + 1 / self.shape))

    def log_reliability(self, age: ArrayLike) -> Floats:
        with np.errstate(over="ignore"):
            return floats(-((self._run(age) / self.scale) ** self.shape))

    def hazard(self, age: ArrayLike) -> Floats:
        with np.errstate(divide="ignore", over="ignore"):
            rate = self.shape / self.scale * (self._run(age) / self.scale) ** (self.shape - 1)
        return np.where(floats(age) < self.location, 0.0, rate)

    def mean_life_up_to(self, age: ArrayLike) -> Floats:
        in_service = weibull_survival(self._run(age), self.shape, self.scale)[1]
        return floats(np.minimum(floats(age), self.location) + in_service)

    def _age_at(self, reliability: Floats) -> Floats:
        return floats(self.location + self.scale * (-np.log(reliability)) ** (1 / self.shape))

    def _run(self, age: ArrayLike) -> Floats:
        return np.maximum(floats(age) - self.location, 0.0)


@dataclass(frozen=True)
class Exponential(Law):
    family: ClassVar[str] = "exponential"
    rate: float
    location: float = 0.0

    @property
    def mean(self) -> float:
        return self.location + 1 / self.rate

    def log_reliability(self, age: ArrayLike) -> Floats:
        return self._weibull.log_reliability(age)

    def hazard(self, age: ArrayLike) -> Floats:
        return self._weibull.hazard(age)

    def mean_life_up_to(self, age: ArrayLike) -> Floats:
        return self._weibull.mean_life_up_to(age)

    def _age_at(self, reliability: Floats) -> Floats:
        return self._weibull.age_at(reliability)

    @property
    def _weibull(self) -> Weibull:
        return Weibull(1.0, 1 / self.rate, self.location)


@dataclass(frozen=True)
class Lognormal(Law):
    family: ClassVar[str] = "lognormal"
    mu: float
    sigma: float

    @property
    def mean(self) -> float:
        power = self.mu + self.sigma * self.sigma / 2
        return math.exp(power) if power < 709 else math.inf

    def log_reliability(self, age: ArrayLike) -> Floats:
        with np.errstate(divide="ignore"):
            return floats(special.log_ndtr((self.mu - np.log(np.maximum(floats(age), 0.0))) / self.sigma))

    def hazard(self, age: ArrayLike) -> Floats:
        ages = floats(age)
        positive = np.where(ages > 0, ages, 1.0)
        rate = normal_hazard((np.log(positive) - self.mu) / self.sigma) / (self.sigma * positive)
        return np.where(ages > 0, rate, 0.0)

    def mean_life_up_to(self, age: ArrayLike) -> Floats:
        return lognormal_survival(floats(age), self.mu, self.sigma)[1]

    def _age_at(self, reliability: Floats) -> Floats:
        return floats(np.exp(self.mu - self.sigma * special.ndtri(reliability)))


@dataclass(frozen=True)
class Normal(Law):
    """A normal law reaches below zero, so its mean time in service exceeds `mean` a little."""

    family: ClassVar[str] = "normal"
    mu: float
    sigma: float

    @property
    def mean(self) -> float:
        return self.mu

    def log_reliability(self, age: ArrayLike) -> Floats:
        return floats(special.log_ndtr((self.mu - floats(age)) / self.sigma))

    def hazard(self, age: ArrayLike) -> Floats:
        return normal_hazard((floats(age) - self.mu) / self.sigma) / self.sigma

    def mean_life_up_to(self, age: ArrayLike) -> Floats:
        return self._life_beyond(floats(0.0)) - self._life_beyond(floats(age))

    def _age_at(self, reliability: Floats) -> Floats:
        return floats(self.mu - self.sigma * special.ndtri(reliability))

    def _life_beyond(self, age: Floats) -> Floats:
        z = np.minimum((age - self.mu) / self.sigma, 40.0)  # nothing survives 40 deviations
        return floats(self.sigma * (np.exp(-0.5 * z * z - LOG_ROOT_TWO_PI) - z * special.ndtr(-z)))


FAMILIES: dict[str, type[Law]] = {law.family: law for law in (Weibull, Lognormal, Normal, Exponential)}


def law_from_dict(values: Mapping[str, Any]) -> Law:
    """The law that `Law.as_dict` describes. Keys that are not its parameters are ignored."""
    law = FAMILIES.get(values.get("family", ""))
    if law is None:
        raise ValueError(f"family must be one of {', '.join(FAMILIES)}")
    names = [each.name for each in fields(law)]
    try:
        return law(**{name: float(values[name]) for name in names if name in values})
    except TypeError:
        needed = " and ".join(name for name in names if name != "location")
        raise ValueError(f"a {law.family} law needs {needed}") from None


def normal_hazard(z: Floats) -> Floats:
    """The standard normal density over its survival function, exact far into the tail."""
    with np.errstate(divide="ignore"):
        return floats(math.sqrt(2 / math.pi) / special.erfcx(z / math.sqrt(2)))


def weibull_survival(age: Floats, shape: Floats | float, scale: Floats | float) -> tuple[Floats, Floats]:
    """Reliability and its integral, for arrays of laws as well as of ages."""
    with np.errstate(over="ignore", divide="ignore"):
        exposure = (age / scale) ** shape
        order = 1 + 1 / shape
        of_failed = scale * np.exp(special.gammaln(order) + np.log(special.gammainc(order, exposure)))
    return _with_survivors(age, np.exp(-exposure), of_failed)


def lognormal_survival(age: Floats, mu: Floats | float, sigma: Floats | float) -> tuple[Floats, Floats]:
    """Reliability and its integral, for arrays of laws as well as of ages."""
    with np.errstate(over="ignore", divide="ignore"):
        z = (np.log(np.maximum(age, 0.0)) - mu) / sigma
        of_failed = np.exp(mu + 0.5 * sigma**2 + special.log_ndtr(z - sigma))
    return _with_survivors(age, special.ndtr(-z), of_failed)


def _with_survivors(age: Floats, reliability: Floats, of_failed: Floats) -> tuple[Floats, Floats]:
    # Splitting the integral into survivors and failed keeps it exact where the chance of failing underflows.
    return reliability, floats(np.where(np.isinf(age), 0.0, age) * reliability + of_failed)
