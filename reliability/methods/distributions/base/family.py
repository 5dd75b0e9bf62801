"""The declaration of a family: everything that Rawat needs in order to fit it and to show it."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Generic, TypeVar

from .goodness import FitTest
from .law import Law
from .location_scale import LocationScale
from .paper import Paper, Regression
from .parameters import LOCATION
from .solvers import Solver

LawT = TypeVar("LawT", bound=Law)


@dataclass(frozen=True, kw_only=True)
class Family(Generic[LawT]):
    """A family of distributions that can be fitted.

    Nothing that matters has a default, so a family that is only half declared fails when it is imported.
    """

    # Its name in the API, in the `fit` command and in the database.
    name: str
    # Its name on pages, marked with `N_` for translation.
    label: str
    # Families are listed in rising order of this number.
    position: int
    # The class of the distributions that a fit gives.
    law: type[LawT]
    # If false, it is fitted only on request. Setting this for a new family changes every stored analysis.
    fitted_by_default: bool
    # A solver of its own, or `general_solver(first_guess)`.
    maximum_likelihood: Solver
    # Its probability paper, or a function that gives the paper if that depends on the fitted distribution.
    paper: Paper | Callable[[LawT], Paper]
    regression: Regression
    # None if the family has no test of its own. Every family gets the chi-square test.
    test: FitTest | None
    # Gives bounds from exact derivatives. With None, bounds are found numerically, which needs two parameters.
    location_scale: LocationScale[LawT] | None
    # Whether the fit also estimates the location, as the three-parameter Weibull does.
    fits_location: bool = False

    def __post_init__(self) -> None:
        law = self.law
        _check_class(law)
        if self.fits_location and LOCATION not in law.parameters:
            raise TypeError(f"{self.name} fits a location, but {law.__name__} has none")
        if self.location_scale is None and len(law.required_parameters()) != 2:
            raise TypeError(
                f"{self.name} needs `location_scale`, because numerical bounds need two parameters"
            )

    @property
    def parameter_count(self) -> int:
        """How many parameters a fit estimates."""
        return len(self.law.required_parameters()) + self.fits_location

    def paper_for(self, law: LawT) -> Paper:
        """The probability paper on which this fitted distribution is a straight line."""
        return self.paper if isinstance(self.paper, Paper) else self.paper(law)


def _check_class(law: type[Law]) -> None:
    if inspect.isabstract(law):
        raise TypeError(f"{law.__name__} must define {', '.join(sorted(law.__abstractmethods__))}")
    if "family" not in vars(law) or "parameters" not in vars(law):
        raise TypeError(f"{law.__name__} must set `family` and `parameters`")
    if [each.name for each in law.parameters] != [each.name for each in fields(law)]:
        raise TypeError(f"{law.__name__} must be a dataclass with one field for each of its `parameters`")
