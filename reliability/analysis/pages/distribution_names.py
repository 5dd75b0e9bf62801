"""Distributions and their parameters, as pages name them."""

from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext_lazy

from plant.pages import formats
from reliability.analysis.models.choices import Family

FAMILY_NAMES = dict(Family.choices)
PARAMETER_NAMES = {
    "shape": gettext_lazy("shape"),
    "scale": gettext_lazy("scale"),
    "mu": "\N{GREEK SMALL LETTER MU}",
    "sigma": "\N{GREEK SMALL LETTER SIGMA}",
    "rate": gettext_lazy("rate"),
    "location": gettext_lazy("location"),
}


def parameters(fit: Mapping[str, Any]) -> str:
    return ", ".join(
        f"{label} {formats.number(fit[name], 4)}" for name, label in PARAMETER_NAMES.items() if name in fit
    )
