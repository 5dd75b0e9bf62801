"""The fits of one list of lives as a page shows them, with the working behind them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from plant.pages import formats
from plant.pages.exports import Rows, Value
from reliability.methods import Lives, Status, Weibull, fit
from reliability.methods.estimation.bounds import BoundsMethod
from reliability.methods.estimation.comparison import BoundPair, Comparison
from reliability.methods.estimation.fitting import Method
from reliability.methods.estimation.goodness import TestResult
from reliability.methods.estimation.ranks import Ranks

from .charts import fit_charts
from .charts.figures import Figure
from .distribution_names import FAMILY_NAMES, PARAMETER_NAMES

MAX_SHOWN_LIVES = 300
# The columns of the two exported sheets.
FIT_COLUMNS = (
    "status",
    *PARAMETER_NAMES,
    "mean",
    "log_likelihood",
    "aic",
    "index_of_fit",
    "anderson_darling",
    "ks_distance",
    "weighted_rank",
)
TEST_COLUMNS = ("name", "statistic", "critical", "rejected")


@dataclass(frozen=True, kw_only=True)
class FitChoices:
    """How the user wants the lives to be fitted."""

    families: Sequence[str]
    method: Method
    ranks: Ranks
    bounds: BoundsMethod
    confidence: float
    weights: Sequence[float]


@dataclass
class Entry:
    """One life, and where it came from."""

    hours: float
    failed: bool
    # The ids of the events at its two ends, and their dates as text.
    began_by: list[int] = field(default_factory=list)
    ended_by: list[int] = field(default_factory=list)
    began: str = ""
    ended: str = ""
    # For a failure: its order number, its median rank, and its place on the probability paper.
    order: float | None = None
    rank: float | None = None
    x: float | None = None
    y: float | None = None


class ParameterCell(NamedTuple):
    label: StrOrPromise
    value: float
    bounds: BoundPair | None


class BLifeCell(NamedTuple):
    age: float | None
    bounds: BoundPair | None


@dataclass(frozen=True, kw_only=True)
class FamilyRow:
    """One family in the page's tables. It has figures only if its status is `ok`."""

    key: str
    name: StrOrPromise
    status: Status
    parameters: Sequence[ParameterCell] = ()
    mean: float | None = None
    reliability_at_mean: float | None = None
    b_lives: Sequence[BLifeCell] = ()
    test: TestResult | None = None
    test_name: str = ""
    chi_square: TestResult | None = None
    index_of_fit: float | None = None
    anderson_darling: float | None = None
    log_likelihood: float | None = None
    aic: float | None = None
    weighted_rank: float | None = None


class PaperChart(NamedTuple):
    family: str
    title: StrOrPromise
    chart: Figure


@dataclass(frozen=True)
class Charts:
    papers: list[PaperChart]
    density: Figure | None = None
    bathtub: Figure | None = None
    bathtub_sentence: str = ""


class FitReport:
    """Fits the entries. `paper` names the family whose working is shown, which is the best one by default."""

    def __init__(
        self, entries: Sequence[Entry], choices: FitChoices, *, unit: str = "h", paper: str = ""
    ) -> None:
        self.entries = sorted(entries, key=_in_rank_order)
        self.unit = unit
        self.lives = Lives(
            failures=[entry.hours for entry in self.entries if entry.failed],
            suspensions=[entry.hours for entry in self.entries if not entry.failed],
        )
        self.fits = fit(self.lives, families=choices.families, method=choices.method, ranks=choices.ranks)
        self._comparison = Comparison(
            self.lives,
            self.fits,
            ranks=choices.ranks,
            weights=choices.weights,
            bounds=choices.bounds,
            confidence=choices.confidence,
        )
        self.paper = paper if paper in self._comparison.judged else self.fits.best or ""
        # The sums that a regression by hand needs, and what its x and y are.
        self.sums: dict[str, float] = {}
        self.paper_explanation = ""
        if self.paper:
            self._fill_in_working()

    @property
    def families(self) -> list[FamilyRow]:
        return [self._row(family) for family in self.fits]

    @property
    def choices(self) -> dict[str, StrOrPromise | None]:
        """The name of the family that each way of choosing picks."""
        picks = {
            "best": self.fits.best,
            "best_textbook": self._comparison.best_textbook,
            "best_weighted": self._comparison.best_weighted,
        }
        return {way: FAMILY_NAMES[family] if family else None for way, family in picks.items()}

    @property
    def best(self) -> FamilyRow | None:
        return self._row(self.fits.best) if self.fits.best else None

    @property
    def shown_entries(self) -> list[Entry]:
        return self.entries[:MAX_SHOWN_LIVES]

    def charts(self, *, with_bathtub: bool) -> Charts:
        papers = [self._paper_chart(family) for family in self._comparison.judged]
        if not papers:
            return Charts(papers)
        density = fit_charts.density_chart(self.lives, self.fits, self.unit)
        weibull = self.fits["weibull"].law
        if not with_bathtub or not isinstance(weibull, Weibull):
            return Charts(papers, density)
        bounds = self._weibull_shape_bounds()
        bathtub = fit_charts.bathtub_chart(weibull.shape, bounds)
        return Charts(papers, density, bathtub, _bathtub_sentence(weibull.shape, bounds))

    def sheets(self) -> dict[str, Rows]:
        """The sheets of the export."""
        return {"working": self._working_rows(), "fits": self._fit_rows()}

    def _row(self, family: str) -> FamilyRow:
        found = self.fits[family]
        judged = self._comparison.judged.get(family)
        if judged is None:
            return FamilyRow(key=family, name=FAMILY_NAMES[family], status=found.status)

        described = judged.as_dict()
        bounds = self._comparison.bounds[family]
        parameters = []
        for name, label in PARAMETER_NAMES.items():
            if name in described:
                parameters.append(
                    ParameterCell(label, described[name], bounds.parameters[name] if bounds else None)
                )
        b_lives = []
        for percent, age in judged.b_lives.items():
            b_lives.append(BLifeCell(age, bounds.b_lives[percent] if bounds else None))
        return FamilyRow(
            key=family,
            name=FAMILY_NAMES[family],
            status=found.status,
            parameters=parameters,
            mean=described["mean"],
            reliability_at_mean=judged.reliability_at_mean,
            b_lives=b_lives,
            test=judged.test,
            test_name=judged.family.test.label if judged.family.test else "",
            chi_square=judged.chi_square,
            index_of_fit=judged.index_of_fit,
            anderson_darling=judged.anderson_darling,
            log_likelihood=found.log_likelihood,
            aic=found.aic,
            weighted_rank=self._comparison.weighted_ranks[family],
        )

    def _paper_chart(self, family: str) -> PaperChart:
        judged = self._comparison.judged[family]
        fit_bounds = self._comparison.bounds[family]
        bounds = fit_bounds.bounds if fit_bounds else None
        paper = judged.family.paper_for(judged.law)
        chart = fit_charts.paper_chart(paper, judged.law, self._comparison.points, bounds, self.unit)
        return PaperChart(family, FAMILY_NAMES[family], chart)

    def _weibull_shape_bounds(self) -> tuple[float, float] | None:
        bounds = self._comparison.bounds["weibull"]
        if bounds is None:
            return None
        low, high = bounds.parameters["shape"]
        return (low, high) if low and high else None

    def _fill_in_working(self) -> None:
        """Gives each failure its rank and its place on the chosen paper, and adds up the sums."""
        judged = self._comparison.judged[self.paper]
        points = self._comparison.points
        paper = judged.family.paper_for(judged.law)
        plot = paper.plot(points.ages, points.failed, judged.law.location)
        failures = [entry for entry in self.entries if entry.failed]
        rows = np.column_stack([points.order, points.failed, plot.x, plot.y]).tolist()
        for entry, row in zip(failures, rows, strict=True):
            entry.order, entry.rank, entry.x, entry.y = row
        x, y = plot.x, plot.y
        self.sums = {
            "n": len(x),
            "Σx": float(x.sum()),
            "Σy": float(y.sum()),
            "Σxy": float(x @ y),
            "Σx²": float(x @ x),
            "Σy²": float(y @ y),
        }
        self.paper_explanation = _(paper.explanation)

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
        for entry in self.entries:
            yield _working_row(entry)
        if self.sums:
            _count, *sums = self.sums.values()
            yield ["Total", None, None, None, *sums]

    def _fit_rows(self) -> Iterator[list[Value]]:
        yield ["family", *FIT_COLUMNS, *(f"test_{column}" for column in TEST_COLUMNS), "b10"]
        for family, described in self._comparison.as_dict()["fits"].items():
            test = described.get("test") or {}
            figures = [described.get(column) for column in FIT_COLUMNS]
            test_figures = [test.get(column) for column in TEST_COLUMNS]
            b10 = described.get("b_lives", {}).get("10")
            yield [family, *figures, *test_figures, b10]


def _in_rank_order(entry: Entry) -> tuple[float, bool]:
    """A suspension comes after a failure of the same age."""
    return entry.hours, not entry.failed


def _working_row(entry: Entry) -> list[Value]:
    products: list[Value] = [None, None, None]
    if entry.x is not None and entry.y is not None:
        products = [entry.x * entry.y, entry.x**2, entry.y**2]
    return [
        entry.hours,
        "F" if entry.failed else "S",
        entry.order,
        entry.rank,
        entry.x,
        entry.y,
        *products,
        entry.began,
        entry.ended,
        " ".join(map(str, entry.ended_by)),
    ]


def _bathtub_sentence(shape: float, bounds: tuple[float, float] | None) -> str:
    if bounds is None:
        sentence = _(
            "The Weibull shape is %(shape)s. A shape above 1 means wear-out, and a shape below 1 means early failures."
        )
        return sentence % {"shape": formats.number(shape)}

    low, high = bounds
    if low > 1:
        sentence = _(
            "It wears out: its Weibull shape is %(shape)s, and even the lower bound, %(low)s, is above 1."
        )
    elif high < 1:
        sentence = _(
            "It fails early, which points to poor repairs or parts: its Weibull shape is %(shape)s, "
            "and even the upper bound, %(high)s, is below 1."
        )
    else:
        sentence = _(
            "Its failures may well be random: its Weibull shape is %(shape)s, but could be anything "
            "from %(low)s to %(high)s."
        )
    return sentence % {
        "shape": formats.number(shape),
        "low": formats.number(low),
        "high": formats.number(high),
    }
