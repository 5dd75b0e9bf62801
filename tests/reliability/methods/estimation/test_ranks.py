import numpy as np
import pytest
from scipy import stats

from reliability.methods import Lives
from reliability.methods.estimation.ranks import ranked


def test_suspensions_adjust_the_ranks():
    # Abernethy's rivets. Johnson's rule by hand: each order number adds (9 - the last) / (1 + those left).
    order = np.array([1.125, 2.4375, 3.75, 5.0625, 6.375])

    points = ranked(Lives([96, 30, 49, 82, 90], [10, 45, 100]))

    assert list(points.ages) == [30, 49, 82, 90, 96]
    assert points.failed == pytest.approx(stats.beta(order, 9 - order).median())
