"""Whether failures are coming faster or slower. A fit assumes that each repair restores the asset."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from reliability.methods.arrays import Floats, floats

MIN_FAILURES_FOR_TREND = 5
CRITICAL_Z = 1.959964  # two-sided, at 5%
# An asset is cured when the chance of running as long as it has since its last failure is below this.
CURED = 0.01


@dataclass(frozen=True, kw_only=True)
class PowerLaw:
    """Crow-AMSAA: (time / scale) ** shape failures are expected by `time`."""

    shape: float
    scale: float

    def failures_by(self, time: ArrayLike) -> Floats:
        return floats((floats(time) / self.scale) ** self.shape)

    def overhaul_time(self, *, overhaul_cost: float, repair_cost: float) -> float | None:
        """The age of least cost at which to overhaul. None unless it is worsening."""
        if self.shape <= 1:
            return None
        return float(self.scale * (overhaul_cost / (repair_cost * (self.shape - 1))) ** (1 / self.shape))


@dataclass(frozen=True, kw_only=True)
class Trend:
    """A positive statistic points to worsening. The verdict follows Lewis-Robinson, which allows for scatter.

    That sees whole gaps only, so a very long run since the last failure counts as improving too.
    """

    failures: int
    verdict: Literal["worsening", "improving", "no_trend", "too_few"]
    laplace: float | None = None
    laplace_p: float | None = None
    lewis_robinson: float | None = None
    lewis_robinson_p: float | None = None
    # Chi-square; a small value points to worsening.
    mil_hdbk_189: float | None = None
    mil_hdbk_189_p: float | None = None
    power_law: PowerLaw | None = None

    def as_dict(self) -> dict[str, Any]:
        return asdict(self)


def trend(times: ArrayLike, end: float | None = None) -> Trend:
    """`times` are the ages at each failure, counted from the start. Without `end`, the last failure is the end."""
    ages = _checked(times, end)
    count = len(ages)
    # When a failure ends the watch, it is no random time within it.
    within, horizon = (ages[:-1], float(ages[-1])) if end is None and count else (ages, end or 0.0)
    if not len(within):
        return Trend(failures=count, verdict="too_few")

    laplace = _laplace(within, horizon)
    logs = float(np.log(horizon / within).sum())
    tail = float(special.chdtr(2 * len(within), 2 * logs))
    # On the whole gaps alone: with regular failures, the unfinished one would pass for a trend.
    gaps = np.diff(ages, prepend=0) / horizon
    scatter = float(gaps.std(ddof=1) / gaps.mean()) if count > 2 else 0.0
    lewis_robinson = _laplace(ages[:-1], float(ages[-1])) / scatter if scatter > 1e-9 else None

    verdict: Literal["worsening", "improving", "no_trend", "too_few"] = "no_trend"
    if count < MIN_FAILURES_FOR_TREND:
        verdict = "too_few"
    elif laplace < -CRITICAL_Z and _chance_of_lasting(ages, horizon, scatter) < CURED:
        verdict = "improving"
    elif lewis_robinson is not None and abs(lewis_robinson) > CRITICAL_Z and lewis_robinson * laplace > 0:
        verdict = "worsening" if lewis_robinson > 0 else "improving"
    scale = horizon * math.exp(-math.log(count) * logs / count)
    return Trend(
        failures=count,
        verdict=verdict,
        laplace=laplace,
        laplace_p=_two_sided(laplace),
        lewis_robinson=lewis_robinson,
        lewis_robinson_p=None if lewis_robinson is None else _two_sided(lewis_robinson),
        mil_hdbk_189=2 * logs,
        mil_hdbk_189_p=2 * min(tail, 1 - tail),
        power_law=PowerLaw(shape=count / logs, scale=scale) if logs > 0 and scale > 0 else None,
    )


@dataclass(frozen=True, kw_only=True, eq=False)
class MeanCumulative:
    """The mean number of failures per asset up to each age (Nelson), with its standard error."""

    ages: Floats
    mean: Floats
    error: Floats

    def at(self, age: ArrayLike) -> Floats:
        return np.append(0.0, self.mean)[np.searchsorted(self.ages, floats(age), "right")]

    def as_dict(self) -> dict[str, Any]:
        return {name: values.tolist() for name, values in vars(self).items()}


def mean_cumulative(assets: Sequence[tuple[ArrayLike, float]]) -> MeanCumulative:
    """Each asset is its ages at failure, and the age up to which it was watched."""
    failed = [_checked(times, end) for times, end in assets]
    ends = floats([end for _times, end in assets])
    ages, counts = np.unique(np.concatenate([[], *failed]), return_counts=True)
    watched = len(ends) - np.searchsorted(np.sort(ends), ages)
    # Lawless and Nadeau's variance, which does not assume that the assets are alike.
    expected = np.cumsum(counts / watched**2)
    variance = np.zeros(len(ages))
    for times, end in zip(failed, ends, strict=True):
        own = np.cumsum(np.bincount(np.searchsorted(ages, times), minlength=len(ages)) / watched)
        if last := int(np.searchsorted(ages, end, "right")):
            variance += (own - np.minimum(expected, expected[last - 1])) ** 2
    return MeanCumulative(ages=ages, mean=np.cumsum(counts / watched), error=np.sqrt(variance))


def _checked(times: ArrayLike, end: float | None) -> Floats:
    ages = np.sort(floats(times))
    if ages.ndim != 1 or not np.all(np.isfinite(ages) & (ages > 0)):
        raise ValueError("times must be a list of finite numbers above zero")
    if end is not None and not (math.isfinite(end) and end > 0 and end >= ages.max(initial=0)):
        raise ValueError("end must be above zero, and not before the last failure")
    return ages


def _laplace(ages: Floats, end: float) -> float:
    return float((ages.mean() / end - 0.5) * math.sqrt(12 * len(ages)))


def _chance_of_lasting(ages: Floats, end: float, scatter: float) -> float:
    """From the last failure to the end, were nothing changed. Widely scattered gaps count as fewer."""
    return float((ages[-1] / end) ** (len(ages) / max(scatter, 1) ** 2))


def _two_sided(z: float) -> float:
    return float(2 * special.ndtr(-abs(z)))


def rate_ratio(
    before: int, hours_before: float, since: int, hours_since: float
) -> tuple[float, float, float]:
    """The rate since over the rate before, with its exact 90% bounds. It needs a failure before."""
    low = float(special.betaincinv(since, before + 1, 0.05)) if since else 0.0
    high = float(special.betaincinv(since + 1, before, 0.95))
    exposure = hours_before / hours_since
    return since / before * exposure, low / (1 - low) * exposure, high / (1 - high) * exposure
