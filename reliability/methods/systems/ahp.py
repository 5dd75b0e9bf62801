"""The analytic hierarchy process (AHP): weights from answers about pairs, on Saaty's scale of 1 to 9."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from reliability.methods.arrays import Floats, floats

# The mean consistency index of random answers, for each number of items.
RANDOM_INDEX = {3: 0.58, 4: 0.90, 5: 1.12, 6: 1.24, 7: 1.32, 8: 1.41, 9: 1.45, 10: 1.49}
MAX_ITEMS = max(RANDOM_INDEX)
CONSISTENT_UP_TO = 0.1


@dataclass(frozen=True, kw_only=True, eq=False)
class Priorities:
    """The result of `priorities`. The weights add up to 1.

    A consistency ratio above 0.1 means that the answers contradict each other, as these three do:

    >>> priorities([[1, 3, 1 / 3], [1 / 3, 1, 3], [3, 1 / 3, 1]]).consistency_ratio > 0.1
    True
    """

    weights: Floats
    consistency_ratio: float
    # Where the ratio is above 0.1: the row and column of the answer that fits the others worst.
    worst: tuple[int, int] | None


def priorities(*matrices: ArrayLike) -> Priorities:
    """Weights from pairwise comparisons. See Saaty, The Analytic Hierarchy Process (1980).

    Each matrix holds one respondent's answers: how many times the row's item outweighs the column's. Several
    respondents are combined by the geometric mean. The weights are the principal eigenvector.

    >>> priorities([[1, 3], [1 / 3, 1]]).weights.round(2).tolist()
    [0.75, 0.25]
    """
    matrix = np.exp(np.log(_checked(matrices)).mean(axis=0))
    eigenvalues, eigenvectors = np.linalg.eig(matrix)
    principal = np.argmax(eigenvalues.real)
    weights = np.abs(eigenvectors[:, principal].real)
    weights /= weights.sum()
    ratio = _consistency_ratio(float(eigenvalues[principal].real), len(matrix))
    worst = _worst_answer(matrix, weights) if ratio > CONSISTENT_UP_TO else None
    return Priorities(weights=weights, consistency_ratio=ratio, worst=worst)


def overall_weights(criteria: Priorities, under_each: Sequence[Priorities]) -> Floats:
    """The items' weights under each criterion, averaged with the weights of the criteria."""
    return floats(criteria.weights @ np.array([each.weights for each in under_each]))


def _consistency_ratio(principal_eigenvalue: float, size: int) -> float:
    # One answer about two items cannot contradict itself.
    if size <= 2:
        return 0.0
    return max((principal_eigenvalue - size) / (size - 1) / RANDOM_INDEX[size], 0.0)


def _worst_answer(matrix: Floats, weights: Floats) -> tuple[int, int]:
    """The answer above the diagonal that differs most from the ratio of the two weights."""
    misfit = np.triu(np.abs(np.log(matrix * weights / weights[:, None])), 1)
    row, column = divmod(int(misfit.argmax()), len(matrix))
    return row, column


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
