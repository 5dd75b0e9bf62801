"""Chooses how to find the bounds of a fit, from what its family declares."""

from scipy import special

from reliability.methods.distributions.base.law import Law
from reliability.methods.distributions.registry import FAMILIES
from reliability.methods.estimation.fitting import fit
from reliability.methods.lives import Lives

from .base import Bounds, BoundsMethod
from .location_scale import location_scale_bounds
from .numerical import numerical_bounds


def bounds_of(
    law: Law, lives: Lives, *, method: BoundsMethod = "likelihood", confidence: float = 0.9
) -> Bounds | None:
    """Two-sided confidence bounds for a distribution that was fitted to `lives`.

    Fisher-matrix bounds lie around `law`. Likelihood-ratio bounds lie around the maximum-likelihood fit of its
    family, and are the better choice with few failures. There are no bounds (None) for a distribution with a
    location, or where the likelihood has no peak. See Meeker and Escobar, Statistical Methods for Reliability
    Data (1998), chapter 8.

    With four failures, the Fisher-matrix bounds on a rate are that rate times exp(-/+ 1.645 / sqrt(4)):

    >>> lives = Lives([0.5, 0.5, 1, 2])
    >>> bounds = bounds_of(fit(lives)["exponential"].law, lives, method="fisher")
    >>> [round(rate, 2) for rate in bounds.parameters()["rate"]]
    [0.44, 2.28]
    """
    if not 0 < confidence < 1:
        raise ValueError("confidence must be between 0 and 1")
    if law.location or not len(lives.failures):
        return None
    centre = law if method == "fisher" else fit(lives, families=[law.family])[law.family].law
    if centre is None:
        return None
    # How many standard errors a bound lies from the estimate, if the errors are normal.
    deviations = float(special.ndtri(0.5 + confidence / 2))
    form = FAMILIES[law.family].location_scale
    if form is None:
        return numerical_bounds(centre, lives, method, deviations)
    return location_scale_bounds(form, centre, lives, method, deviations)
