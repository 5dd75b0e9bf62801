"""Distributions and their parameters, as pages name them."""

from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext_lazy

from plant.pages import formats
from reliability.analysis.models.choices import family_choices
from reliability.methods.distributions.registry import PARAMETERS

FAMILY_NAMES = dict(family_choices())
PARAMETER_NAMES = {name: gettext_lazy(parameter.label) for name, parameter in PARAMETERS.items()}


def parameters(described: Mapping[str, Any]) -> str:
    """The parameters of a distribution or a fit in its published form, as text.

    >>> parameters({"family": "weibull", "shape": 2.5, "scale": 800})
    'shape 2.5, scale 800'
    """
    parts = []
    for name, label in PARAMETER_NAMES.items():
        if name in described:
            parts.append(f"{label} {formats.number(described[name], 4)}")
    return ", ".join(parts)
