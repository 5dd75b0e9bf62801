"""The base class of all life distributions."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from reliability.methods.arrays import Floats, floats
from reliability.methods.lives import Lives

from .parameters import Parameter

# A distribution in JSON: the key "family", and one key for each parameter that the family declares.
LawDict = dict[str, Any]


@dataclass(frozen=True)
class Law(ABC):
    """A life distribution, which says how long something lives. Every method takes one age or an array of them.

    >>> from reliability.methods import Exponential
    >>> law = Exponential(rate=0.01)
    >>> law.mean
    100.0
    >>> law.reliability([0, 100]).round(4).tolist()  # 1 and 1 / e
    [1.0, 0.3679]
    >>> law.as_dict()
    {'family': 'exponential', 'rate': 0.01}
    """

    family: ClassVar[str]
    # One for each field of the dataclass, in the same order.
    parameters: ClassVar[tuple[Parameter, ...]]
    # The age before which nothing fails. A subclass that has such an age makes this a field.
    location = 0.0

    def __post_init__(self) -> None:
        for parameter in self.parameters:
            value = getattr(self, parameter.name)
            if not math.isfinite(value):
                raise ValueError(f"{parameter.name} must be a finite number")
            if value > 0 or parameter.may_be_negative:
                continue
            if not parameter.optional:
                raise ValueError(f"{parameter.name} must be above zero")
            if value < 0:
                raise ValueError(f"{parameter.name} must not be below zero")

    @classmethod
    def required_parameters(cls) -> list[Parameter]:
        return [parameter for parameter in cls.parameters if not parameter.optional]

    @property
    @abstractmethod
    def mean(self) -> float:
        """The mean life."""

    @abstractmethod
    def log_reliability(self, age: ArrayLike) -> Floats:
        """The logarithm of `reliability`. It stays exact where the reliability is too small for a float."""

    @abstractmethod
    def hazard(self, age: ArrayLike) -> Floats:
        """Failures per unit of time among those that have reached `age`."""

    @abstractmethod
    def mean_life_up_to(self, age: ArrayLike) -> Floats:
        """The mean time in service when survivors are renewed at `age`: the integral of reliability."""

    @abstractmethod
    def _age_at(self, reliability: Floats) -> Floats:
        """The inverse of `reliability`, for levels that `age_at` has checked."""

    def reliability(self, age: ArrayLike) -> Floats:
        """The chance of reaching `age` without a failure."""
        return np.exp(self.log_reliability(age))

    def density(self, age: ArrayLike) -> Floats:
        """The probability density of failing at `age`."""
        reliability = self.reliability(age)
        return np.where(reliability > 0, self.hazard(age), 0.0) * reliability

    def age_at(self, reliability: ArrayLike) -> Floats:
        """The age at which reliability has fallen to the given level. It is zero if reliability starts lower."""
        level = floats(reliability)
        if not np.all((level > 0) & (level < 1)):
            raise ValueError("reliability must be between 0 and 1")
        with np.errstate(over="ignore"):
            return np.maximum(self._age_at(level), 0.0)

    def log_likelihood(self, lives: Lives) -> float:
        """The sum of the log hazard at each failure, and of the log reliability at the end of every life."""
        all_lives = np.append(lives.failures, lives.suspensions)
        return float(np.log(self.hazard(lives.failures)).sum() + self.log_reliability(all_lives).sum())

    def as_dict(self) -> LawDict:
        """The published form, which `law_from_dict` reads."""
        described: LawDict = {"family": self.family}
        for parameter in self.parameters:
            value = getattr(self, parameter.name)
            if value or not parameter.optional:
                described[parameter.name] = value
        return described


def time_in_service(age: Floats, reliability: Floats, of_failed: Floats) -> Floats:
    """The integral of reliability up to `age`, as the survivors' part plus the part of those that failed.

    `of_failed` is the integral of t f(t) up to `age`. The sum stays exact even where the chance of failing is too
    small for a float.
    """
    return floats(np.where(np.isinf(age), 0.0, age) * reliability + of_failed)
