"""Array types, and the conversions that public functions apply to their input and output."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Flags = NDArray[np.bool_]


def floats(values: ArrayLike) -> Floats:
    return np.asarray(values, dtype=np.float64)


def finite_or_none(values: ArrayLike) -> list[float | None]:
    """Prepares numbers for JSON, which has no infinity.

    >>> finite_or_none([1.5, math.inf])
    [1.5, None]
    """
    return [value if math.isfinite(value) else None for value in floats(values).tolist()]
