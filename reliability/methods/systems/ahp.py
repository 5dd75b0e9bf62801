"""The analytic hierarchy process: weights from answers about pairs, on Saaty's scale of 1 to 9."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from reliability.methods.arrays import Floats, floats

RANDOM_INDEX = {3: 0.58, 4: 0.90, 5: 1.12, 6: 1.24, 7: 1.32, 8: 1.41, 9: 1.45, 10: 1.49}
MAX_ITEMS = max(RANDOM_INDEX)
CONSISTENT_UP_TO = 0.1


@dataclass(frozen=True, kw_only=True, eq=False)
class Priorities:
    weights: Floats
    consistency_ratio: float
    # Where the ratio is above 0.1: the row and column of the answer that fits the others worst.
    worst: tuple[int, int] | None


def priorities(*matrices: ArrayLike) -> Priorities:
    """Each matrix is one respondent's: how many times the row outweighs the column. They combine by geometric mean."""
    stack = _checked(matrices)
    matrix, size = np.exp(np.log(stack).mean(axis=0)), stack.shape[1]
    values, vectors = np.linalg.eig(matrix)
    principal = np.argmax(values.real)
    weights = np.abs(vectors[:, principal].real)
    weights /= weights.sum()
    ratio = (
        max(float(values[principal].real - size) / (size - 1) / RANDOM_INDEX[size], 0.0) if size > 2 else 0.0
    )
    misfit = np.triu(np.abs(np.log(matrix * weights / weights[:, None])), 1)
    row, column = divmod(int(misfit.argmax()), size)
    return Priorities(
        weights=weights, consistency_ratio=ratio, worst=(row, column) if ratio > CONSISTENT_UP_TO else None
    )


def overall_weights(criteria: Priorities, under_each: Sequence[Priorities]) -> Floats:
    return floats(criteria.weights @ np.array([each.weights for each in under_each]))


def _checked(matrices: Sequence[ArrayLike]) -> Floats:
    try:
        stack = np.array(matrices, dtype=float)
    except ValueError:
        raise ValueError("respondents must give square matrices of one size") from None
    if stack.ndim != 3 or stack.shape[1] != stack.shape[2] or not 1 <= stack.shape[1] <= MAX_ITEMS:
        raise ValueError(f"respondents must give square matrices of at most {MAX_ITEMS} rows")
    # The slack lets through fractions that were typed to two places, such as 0.11 and 0.13.
    if not np.all((stack >= 0.105) & (stack <= 9.1)):
        raise ValueError("respondents must answer between 1/9 and 9")
    if not np.allclose(stack * stack.transpose(0, 2, 1), 1, atol=0.05):
        raise ValueError(
            "respondents must give ones on the diagonal, and below it the reciprocals of what is above"
        )
    return stack
