"""Whether failures are coming faster or slower. A fit assumes that each repair restores the asset."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypedDict

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from reliability.methods.arrays import Floats, floats

MIN_FAILURES_FOR_TREND = 5
# The critical value of a two-sided test at 5%.
CRITICAL_Z = 1.959964
# A run since the last failure shows an improvement if it would be as long by chance less often than this.
UNLIKELY_RUN = 0.01

TrendVerdict = Literal["worsening", "improving", "no_trend", "too_few"]


class PowerLawDict(TypedDict):
    shape: float
    scale: float


class TrendDict(TypedDict):
    failures: int
    verdict: TrendVerdict
    laplace: float | None
    laplace_p: float | None
    lewis_robinson: float | None
    lewis_robinson_p: float | None
    mil_hdbk_189: float | None
    mil_hdbk_189_p: float | None
    power_law: PowerLawDict | None


class MeanCumulativeDict(TypedDict):
    ages: list[float]
    mean: list[float]
    error: list[float]


@dataclass(frozen=True, kw_only=True)
class PowerLaw:
    """The Crow-AMSAA model of a repaired machine: (time / scale) ** shape failures are expected by `time`.

    A shape above 1 means that the machine is getting worse. See MIL-HDBK-189, Reliability Growth Management.

    >>> model = PowerLaw(shape=2, scale=100)
    >>> float(model.failures_by(300))
    9.0
    >>> model.overhaul_time(overhaul_cost=4, repair_cost=1)
    200.0
    """

    shape: float
    scale: float

    def failures_by(self, time: ArrayLike) -> Floats:
        """The number of failures to expect up to `time`."""
        return floats((floats(time) / self.scale) ** self.shape)

    def overhaul_time(self, *, overhaul_cost: float, repair_cost: float) -> float | None:
        """The age of least cost at which to overhaul. None unless the machine is getting worse."""
        if self.shape <= 1:
            return None
        return float(self.scale * (overhaul_cost / (repair_cost * (self.shape - 1))) ** (1 / self.shape))

    def as_dict(self) -> PowerLawDict:
        return {"shape": self.shape, "scale": self.scale}


@dataclass(frozen=True, kw_only=True)
class Trend:
    """The result of `trend`: three tests, each with its p-value, and a verdict.

    The verdict follows the Lewis-Robinson test, which does not mistake scatter for a trend. That test sees only
    the gaps between failures, so a very long run since the last failure counts as improving too.

    >>> trend([100, 200, 300, 400, 500], end=600).verdict
    'no_trend'
    >>> trend([100, 200]).verdict
    'too_few'
    """

    failures: int
    verdict: TrendVerdict
    # For these two tests, a positive statistic points to worsening.
    laplace: float | None = None
    laplace_p: float | None = None
    lewis_robinson: float | None = None
    lewis_robinson_p: float | None = None
    # This statistic is a chi-square, and a small one points to worsening.
    mil_hdbk_189: float | None = None
    mil_hdbk_189_p: float | None = None
    power_law: PowerLaw | None = None

    def as_dict(self) -> TrendDict:
        """The published form."""
        return {
            "failures": self.failures,
            "verdict": self.verdict,
            "laplace": self.laplace,
            "laplace_p": self.laplace_p,
            "lewis_robinson": self.lewis_robinson,
            "lewis_robinson_p": self.lewis_robinson_p,
            "mil_hdbk_189": self.mil_hdbk_189,
            "mil_hdbk_189_p": self.mil_hdbk_189_p,
            "power_law": self.power_law.as_dict() if self.power_law else None,
        }


def trend(times: ArrayLike, end: float | None = None) -> Trend:
    """Tests whether one asset's failures are coming faster or slower.

    `times` are its ages at each failure, counted from the start. `end` is its age at the end of the observation,
    which is the last failure by default. See the NIST/SEMATECH e-Handbook of Statistical Methods, section 8.2.3.4.

    Here the mean age at failure is 0.75 of the end, so Laplace's statistic is (0.75 - 0.5) * sqrt(12 * 3):

    >>> trend([60, 75, 90], end=100).laplace
    1.5
    """
    ages = _checked(times, end)
    count = len(ages)
    # A failure that ends the observation is not a random time within it, so the tests leave it out.
    random_ages = ages[:-1] if end is None else ages
    if not len(random_ages):
        return Trend(failures=count, verdict="too_few")
    if end is None:
        end = float(ages[-1])

    laplace = _laplace(random_ages, end)
    scatter = _scatter_of_gaps(ages, end)
    # This uses only whole gaps. With regular failures, the unfinished gap would look like a trend.
    lewis_robinson = _laplace(ages[:-1], float(ages[-1])) / scatter if scatter > 1e-9 else None
    sum_of_logs = float(np.log(end / random_ages).sum())
    lower_tail = float(special.chdtr(2 * len(random_ages), 2 * sum_of_logs))
    return Trend(
        failures=count,
        verdict=_verdict(count, laplace, lewis_robinson, _chance_of_last_run(ages, end, scatter)),
        laplace=laplace,
        laplace_p=_two_sided_p(laplace),
        lewis_robinson=lewis_robinson,
        lewis_robinson_p=None if lewis_robinson is None else _two_sided_p(lewis_robinson),
        mil_hdbk_189=2 * sum_of_logs,
        mil_hdbk_189_p=2 * min(lower_tail, 1 - lower_tail),
        power_law=_power_law(count, sum_of_logs, end),
    )


def _verdict(
    count: int, laplace: float, lewis_robinson: float | None, chance_of_last_run: float
) -> TrendVerdict:
    if count < MIN_FAILURES_FOR_TREND:
        return "too_few"
    if laplace < -CRITICAL_Z and chance_of_last_run < UNLIKELY_RUN:
        return "improving"
    if lewis_robinson is None:
        return "no_trend"
    if lewis_robinson > CRITICAL_Z and laplace > 0:
        return "worsening"
    if lewis_robinson < -CRITICAL_Z and laplace < 0:
        return "improving"
    return "no_trend"


def _scatter_of_gaps(ages: Floats, end: float) -> float:
    """The coefficient of variation of the times between failures. It is 1 for random failures."""
    if len(ages) < 3:
        return 0.0
    gaps = np.diff(ages, prepend=0) / end
    return float(gaps.std(ddof=1) / gaps.mean())


def _power_law(count: int, sum_of_logs: float, end: float) -> PowerLaw | None:
    """The maximum-likelihood estimate, from the sum of ln(end / age)."""
    scale = end * math.exp(-math.log(count) * sum_of_logs / count)
    if sum_of_logs > 0 and scale > 0:
        return PowerLaw(shape=count / sum_of_logs, scale=scale)
    return None


@dataclass(frozen=True, kw_only=True, eq=False)
class MeanCumulative:
    """The mean number of failures per asset up to each age, with its standard error.

    >>> mean_cumulative([([10, 30], 50), ([20], 50)]).at([5, 25, 50]).tolist()
    [0.0, 1.0, 1.5]
    """

    ages: Floats
    mean: Floats
    error: Floats

    def at(self, age: ArrayLike) -> Floats:
        """The mean number of failures up to any age."""
        return np.append(0.0, self.mean)[np.searchsorted(self.ages, floats(age), "right")]

    def as_dict(self) -> MeanCumulativeDict:
        """The published form."""
        return {"ages": self.ages.tolist(), "mean": self.mean.tolist(), "error": self.error.tolist()}


def mean_cumulative(assets: Sequence[tuple[ArrayLike, float]]) -> MeanCumulative:
    """Nelson's mean cumulative function. Each asset is its ages at failure, and the age up to which it was observed.

    The variance is Lawless and Nadeau's (1995), which does not assume that the assets are alike.

    At age 10, one of two assets fails. At age 30 only one is still observed, so its failure adds a whole one:

    >>> mean_cumulative([([10, 30], 50), ([], 20)]).mean.tolist()
    [0.5, 1.5]
    """
    failures = [_checked(times, end) for times, end in assets]
    ends = floats([end for _times, end in assets])
    ages, counts = np.unique(np.concatenate([[], *failures]), return_counts=True)
    observed = len(ends) - np.searchsorted(np.sort(ends), ages)

    # What one asset is expected to add to the mean by each age, while it is observed.
    expected = np.cumsum(counts / observed**2)
    variance = np.zeros(len(ages))
    for times, end in zip(failures, ends, strict=True):
        ages_seen = int(np.searchsorted(ages, end, "right"))
        if not ages_seen:
            continue
        own_counts = np.bincount(np.searchsorted(ages, times), minlength=len(ages))
        added = np.cumsum(own_counts / observed)
        variance += (added - np.minimum(expected, expected[ages_seen - 1])) ** 2
    return MeanCumulative(ages=ages, mean=np.cumsum(counts / observed), error=np.sqrt(variance))


def _checked(times: ArrayLike, end: float | None) -> Floats:
    ages = np.sort(floats(times))
    if ages.ndim != 1 or not np.all(np.isfinite(ages) & (ages > 0)):
        raise ValueError("times must be a list of finite numbers above zero")
    if end is not None and not (math.isfinite(end) and end > 0 and end >= ages.max(initial=0)):
        raise ValueError("end must be above zero, and not before the last failure")
    return ages


def _laplace(ages: Floats, end: float) -> float:
    return float((ages.mean() / end - 0.5) * math.sqrt(12 * len(ages)))


def _chance_of_last_run(ages: Floats, end: float, scatter: float) -> float:
    """The chance of no failure from the last one to the end, if nothing had changed.

    Widely scattered gaps count as fewer failures.
    """
    return float((ages[-1] / end) ** (len(ages) / max(scatter, 1) ** 2))


def _two_sided_p(z: float) -> float:
    return float(2 * special.ndtr(-abs(z)))


def rate_ratio(
    before: int, hours_before: float, since: int, hours_since: float
) -> tuple[float, float, float]:
    """The rate of failures since a change over the rate before it, and the exact 90% bounds on that ratio.

    There must be at least one failure before.

    >>> ratio, low, high = rate_ratio(before=10, hours_before=1000, since=5, hours_since=2000)
    >>> ratio
    0.25
    """
    # Bounds on the share of all failures that fall after the change (Clopper and Pearson).
    low = float(special.betaincinv(since, before + 1, 0.05)) if since else 0.0
    high = float(special.betaincinv(since + 1, before, 0.95))
    exposure = hours_before / hours_since
    return since / before * exposure, low / (1 - low) * exposure, high / (1 - high) * exposure
