"""The parameters of distributions: their names, their labels and their ranges."""

from dataclasses import dataclass

from reliability.methods.translation import N_


@dataclass(frozen=True, kw_only=True)
class Range:
    """Limits on a number, named as in pydantic: greater than, greater or equal, less than, less or equal."""

    gt: float | None = None
    ge: float | None = None
    lt: float | None = None
    le: float | None = None


@dataclass(frozen=True)
class Limits:
    """The lowest and the highest value that a form accepts. A positive parameter never accepts zero itself."""

    low: float
    high: float


@dataclass(frozen=True, kw_only=True)
class Parameter:
    """One parameter. Families that use the same name share the same `Parameter`, and so one field in a form."""

    # Its name in Python and in JSON.
    name: str
    # What a page writes before its value.
    label: str
    # The label of its field in the form for a stated distribution.
    field_label: str
    # What the API's calculators accept, in any unit of time.
    calculator_range: Range
    # What an engineer may state for an asset, in operating hours.
    stated_range: Limits
    # A parameter is above zero, unless one of the next two is set.
    may_be_negative: bool = False
    # An optional parameter is zero unless it is given, and is left out of JSON when it is zero.
    optional: bool = False


_ABOVE_ZERO = Range(gt=1e-30, lt=1e30)

SHAPE = Parameter(
    name="shape",
    label=N_("shape"),
    field_label=N_("Shape"),
    calculator_range=Range(ge=0.02, le=10_000),
    stated_range=Limits(0.05, 200),
)
SCALE = Parameter(
    name="scale",
    label=N_("scale"),
    field_label=N_("Scale, in hours"),
    calculator_range=_ABOVE_ZERO,
    stated_range=Limits(0, 1e9),
)
MU = Parameter(
    name="mu",
    label="\N{GREEK SMALL LETTER MU}",
    field_label=N_("Mu: the mean, of the logarithm if lognormal"),
    calculator_range=Range(gt=-1e30, lt=1e30),
    stated_range=Limits(-20, 1e9),
    may_be_negative=True,
)
SIGMA = Parameter(
    name="sigma",
    label="\N{GREEK SMALL LETTER SIGMA}",
    field_label=N_("Sigma: the standard deviation, of the logarithm if lognormal"),
    calculator_range=_ABOVE_ZERO,
    stated_range=Limits(0, 1e9),
)
RATE = Parameter(
    name="rate",
    label=N_("rate"),
    field_label=N_("Failures per hour"),
    calculator_range=_ABOVE_ZERO,
    stated_range=Limits(0, 1000),
)
LOCATION = Parameter(
    name="location",
    label=N_("location"),
    field_label=N_("Location, if nothing fails before some age"),
    calculator_range=Range(ge=0, lt=1e30),
    stated_range=Limits(0, 1e9),
    optional=True,
)
