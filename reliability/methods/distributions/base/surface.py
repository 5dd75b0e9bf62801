"""The log likelihood of one history as a function of a family's parameters, with numerical derivatives."""

import itertools
import math
from dataclasses import dataclass

import numpy as np

from reliability.methods.arrays import Floats, floats
from reliability.methods.lives import Lives

from .law import Law

# The step of a finite difference, in standard errors.
STEP = 1e-3
# A parameter stays between exp(-690) and exp(690), which is nearly the whole range of a float.
MAX_LOG = 690.0


@dataclass(frozen=True, eq=False)
class Quadratic:
    """The log likelihood near one point.

    Each column of `axes` is one standard error long, and the errors along them are independent. So
    `axes @ axes.T` is the covariance: the inverse of the observed information.
    """

    axes: Floats
    # The derivative of the log likelihood along each axis.
    slopes: Floats


class LikelihoodSurface:
    """A point on the surface has one coordinate for each required parameter.

    The coordinate of a positive parameter is its logarithm. So every point is a valid distribution, and a change
    of the unit of time only shifts the surface.
    """

    def __init__(self, law: Law, lives: Lives) -> None:
        self._law_class = type(law)
        self._lives = lives
        parameters = law.required_parameters()
        self.names = [parameter.name for parameter in parameters]
        self._is_log = np.array([not parameter.may_be_negative for parameter in parameters])
        # The point of the given distribution.
        self.origin = floats([getattr(law, name) for name in self.names])
        self.origin[self._is_log] = np.log(self.origin[self._is_log])

    def parameters_at(self, points: Floats) -> Floats:
        """The values of the parameters at one point, or at each row of points."""
        return np.where(self._is_log, np.exp(np.minimum(np.maximum(points, -MAX_LOG), MAX_LOG)), points)

    def law_at(self, point: Floats) -> Law:
        return self._law_class(*self.parameters_at(point).tolist())

    def log_likelihood(self, point: Floats) -> float:
        """Minus infinity wherever it cannot be calculated."""
        if not np.isfinite(point).all() or (np.abs(point[self._is_log]) > MAX_LOG).any():
            return -math.inf
        with np.errstate(all="ignore"):
            value = self.law_at(point).log_likelihood(self._lives)
        return value if math.isfinite(value) else -math.inf

    def quadratic_at(self, point: Floats) -> Quadratic | None:
        """None unless the surface curves downwards in every direction at this point.

        The peak is often a narrow ridge, on which differences along the coordinates lose all their digits. So
        each round turns and stretches the axes to suit the last round's curvature, until that is nearly round.
        """
        axes = np.eye(len(point))
        for _ in range(8):
            slopes, information = self._derivatives(point, axes)
            if not np.isfinite(information).all():
                return None
            curvatures, directions = np.linalg.eigh(information)
            change = directions / np.sqrt(np.maximum(np.abs(curvatures), 1e-6))
            axes = axes @ change
            if curvatures.min() > 0.5 and curvatures.max() < 2:
                return Quadratic(axes, slopes @ change)
        return None

    def _derivatives(self, point: Floats, axes: Floats) -> tuple[Floats, Floats]:
        """The first derivatives along the axes, and minus the second derivatives, by central differences."""
        centre = self.log_likelihood(point)

        def along(direction: Floats) -> tuple[float, float]:
            ahead = self.log_likelihood(point + STEP * direction)
            behind = self.log_likelihood(point - STEP * direction)
            return (ahead - behind) / (2 * STEP), (2 * centre - ahead - behind) / STEP**2

        slopes, curvatures = floats([along(axis) for axis in axes.T]).T
        information = np.diag(curvatures)
        for row, column in itertools.combinations(range(len(point)), 2):
            _slope, diagonal = along(axes[:, row] + axes[:, column])
            mixed = (diagonal - float(curvatures[row]) - float(curvatures[column])) / 2
            information[row, column] = information[column, row] = mixed
        return slopes, information
