"""Location-scale families, whose confidence bounds can be found from exact derivatives.

In such a family, z = (y - location) / spread has one standard distribution, where y is the age or its logarithm.
See Meeker and Escobar, Statistical Methods for Reliability Data (1998), chapter 8.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

from numpy.typing import ArrayLike

from reliability.methods.arrays import Floats

from .law import Law

LawT = TypeVar("LawT", bound=Law)


class StandardDistribution(ABC):
    """The distribution of z."""

    @abstractmethod
    def z_at(self, reliability: ArrayLike) -> Floats:
        """The z at which reliability has fallen to this level."""

    @abstractmethod
    def reliability_at(self, z: Floats) -> Floats:
        """The chance of exceeding z."""

    @abstractmethod
    def log_likelihood(self, failures: Floats, suspensions: Floats) -> Floats:
        """The log likelihood of each row of z values, apart from a constant."""

    @abstractmethod
    def derivatives(self, failures: Floats, suspensions: Floats) -> tuple[Floats, Floats]:
        """The first and second derivative by z of each life's log likelihood, with the failures first."""


@dataclass(frozen=True, kw_only=True)
class LocationScale(Generic[LawT]):
    """How a family's own parameters translate to and from a location and a spread."""

    standard: StandardDistribution
    # Whether y is the logarithm of the age.
    log_time: bool
    location_and_spread: Callable[[LawT], tuple[float, float]]
    # Takes the lower and upper bound of the location, and of the spread. Gives those of each parameter.
    parameter_bounds: Callable[[Floats, Floats], dict[str, Floats]]
    # True for a family with one parameter, whose spread is not estimated.
    fixed_spread: bool = False
