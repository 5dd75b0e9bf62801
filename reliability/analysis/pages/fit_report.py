"""The fits of one list of lives as a page shows them, with the working behind them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from plant.pages import formats
from plant.pages.exports import Value
from reliability.methods import Lives, bounds_of, compare, fit
from reliability.methods.estimation.ranks import ranked
from reliability.methods.estimation.regression import Paper

from .charts import fit_charts
from .distribution_names import FAMILY_NAMES, PARAMETER_NAMES

TEST_NAMES = {"mann": "Mann", "bartlett": "Bartlett", "lilliefors": "Lilliefors"}
SHOWN_LIVES = 300


@dataclass
class Entry:
    """One life, and where it came from."""

    hours: float
    failed: bool
    began_by: list[int] = field(default_factory=list)
    ended_by: list[int] = field(default_factory=list)
    began: str = ""
    ended: str = ""
    # For a failure: its order number, its median rank, and its place on the paper.
    order: float | None = None
    rank: float | None = None
    x: float | None = None
    y: float | None = None


class FitReport:
    def __init__(
        self, entries: Sequence[Entry], options: dict[str, Any], *, unit: str = "h", paper: str = ""
    ) -> None:
        self.entries = sorted(entries, key=lambda entry: (entry.hours, not entry.failed))
        self.unit, self._options = unit, options
        self.lives = Lives(
            *([each.hours for each in self.entries if each.failed == failed] for failed in (True, False))
        )
        self.fits = fit(
            self.lives, families=options["families"], method=options["method"], ranks=options["ranks"]
        )
        self._bounding: dict[str, Any] = {"confidence": options["confidence"] / 100}
        self.answer = compare(
            self.lives,
            self.fits,
            ranks=options["ranks"],
            weights=options["weights"],
            bounds=options["bounds"],
            **self._bounding,
        )
        self._ranked = ranked(self.lives, options["ranks"])
        self.paper = paper if paper in self.fits and self.fits[paper].law else self.fits.best or ""
        self.sums = self._work() if self.paper else None

    @property
    def families(self) -> list[dict[str, Any]]:
        return [self._family(family, described) for family, described in self.answer["fits"].items()]

    @property
    def choices(self) -> dict[str, Any]:
        """The family that each way of choosing picks, by its name."""
        return {way: FAMILY_NAMES.get(self.answer[way]) for way in ("best", "best_textbook", "best_weighted")}

    @property
    def best(self) -> dict[str, Any] | None:
        return self._family(self.fits.best, self.answer["fits"][self.fits.best]) if self.fits.best else None

    @property
    def shown_entries(self) -> list[Entry]:
        return self.entries[:SHOWN_LIVES]

    def charts(self, *, with_bathtub: bool) -> dict[str, Any]:
        papers = []
        for family, found in self.fits.items():
            if found.law:
                has_bounds = self.answer["fits"][family]["bounds"]
                bounds = (
                    bounds_of(found.law, self.lives, method=self._options["bounds"], **self._bounding)
                    if has_bounds
                    else None
                )
                papers.append(
                    (
                        family,
                        FAMILY_NAMES[family],
                        fit_charts.paper_chart(family, found.law, self._ranked, bounds, self.unit),
                    )
                )
        charts: dict[str, Any] = {
            "papers": papers,
            "density": papers and fit_charts.density_chart(self.lives, self.fits, self.unit),
        }
        weibull = self.answer["fits"]["weibull"]
        if with_bathtub and "shape" in weibull:
            span = weibull["bounds"] and weibull["bounds"]["shape"]
            span = span if span and all(span) else None
            charts |= {
                "bathtub": fit_charts.bathtub_chart(weibull["shape"], span),
                "bathtub_sentence": _on_the_bathtub(weibull["shape"], span),
            }
        return charts

    def sheets(self) -> dict[str, Any]:
        return {"working": self._working_rows(), "fits": self._fit_rows()}

    def _family(self, family: str, described: dict[str, Any]) -> dict[str, Any]:
        bounds = described.get("bounds") or {}
        parameters = [
            (label, described[name], bounds.get(name))
            for name, label in PARAMETER_NAMES.items()
            if name in described
        ]
        b_lives = [
            (age, bounds.get("b_lives", {}).get(percent))
            for percent, age in described.get("b_lives", {}).items()
        ]
        test = described.get("test")
        return {
            **described,
            "key": family,
            "name": FAMILY_NAMES[family],
            "parameters": parameters,
            "b_list": b_lives,
            "test_name": test and TEST_NAMES[test["name"]],
        }

    def _work(self) -> dict[str, float]:
        paper = Paper.of(self.paper, self._ranked, getattr(self.fits[self.paper].law, "location", 0.0))
        failures = (entry for entry in self.entries if entry.failed)
        columns = np.column_stack([self._ranked.order, self._ranked.failed, paper.x, paper.y]).tolist()
        for entry, figures in zip(failures, columns, strict=True):
            entry.order, entry.rank, entry.x, entry.y = figures
        x, y = paper.x, paper.y
        return {"n": len(x), "Σx": x.sum(), "Σy": y.sum(), "Σxy": x @ y, "Σx²": x @ x, "Σy²": y @ y}

    def _working_rows(self) -> Iterator[list[Value]]:
        yield [
            "time",
            "state",
            "order",
            "median_rank",
            f"x_{self.paper}",
            f"y_{self.paper}",
            "x_times_y",
            "x_squared",
            "y_squared",
            "began",
            "ended",
            "events",
        ]
        for each in self.entries:
            products = (
                [None] * 3 if each.x is None or each.y is None else [each.x * each.y, each.x**2, each.y**2]
            )
            events = " ".join(map(str, each.ended_by))
            yield [
                each.hours,
                "F" if each.failed else "S",
                each.order,
                each.rank,
                each.x,
                each.y,
                *products,
                each.began,
                each.ended,
                events,
            ]
        if self.sums:
            yield ["Total", None, None, None, *map(float, list(self.sums.values())[1:])]

    def _fit_rows(self) -> Iterator[list[Value]]:
        plain = [
            "status",
            *PARAMETER_NAMES,
            "mean",
            "log_likelihood",
            "aic",
            "index_of_fit",
            "anderson_darling",
            "ks_distance",
            "weighted_rank",
        ]
        tested = ["name", "statistic", "critical", "rejected"]
        yield ["family", *plain, *(f"test_{name}" for name in tested), "b10"]
        for family, each in self.answer["fits"].items():
            yield [
                family,
                *map(each.get, plain),
                *map((each.get("test") or {}).get, tested),
                each.get("b_lives", {}).get("10"),
            ]


def _on_the_bathtub(shape: float, bounds: list[float] | None) -> str:
    facts = {
        "shape": formats.number(shape),
        **dict(zip(("low", "high"), map(formats.number, bounds or [shape] * 2), strict=True)),
    }
    if bounds and bounds[0] > 1:
        return (
            _("It wears out: its Weibull shape is %(shape)s, and even the lower bound, %(low)s, is above 1.")
            % facts
        )
    if bounds and bounds[1] < 1:
        return (
            _(
                "It fails early, which points to poor repairs or parts: its Weibull shape is %(shape)s, "
                "and even the upper bound, %(high)s, is below 1."
            )
            % facts
        )
    if bounds:
        return (
            _(
                "Its failures may well be random: its Weibull shape is %(shape)s, but could be anything "
                "from %(low)s to %(high)s."
            )
            % facts
        )
    return _("Its Weibull shape is %(shape)s. Above 1 means wear-out, and below 1 early failures.") % facts
