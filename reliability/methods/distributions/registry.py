"""Every declared family. Fits, the API, forms and pages all take their lists from here."""

import importlib
import pkgutil
from collections.abc import Iterable, Mapping
from operator import attrgetter
from pathlib import Path
from typing import Any

from .base.family import Family
from .base.law import Law
from .base.parameters import Parameter


def _declared_families() -> list[Family[Any]]:
    """Imports every other module of this folder, and collects its `FAMILIES`."""
    families = []
    for found in pkgutil.iter_modules([str(Path(__file__).parent)]):
        if found.name in ("base", "registry"):
            continue
        module = importlib.import_module(f".{found.name}", __package__)
        if not getattr(module, "FAMILIES", None):
            raise TypeError(f"{module.__name__} must list its families in FAMILIES")
        families += module.FAMILIES
    return families


def families_by_name(declared: Iterable[Family[Any]]) -> dict[str, Family[Law]]:
    """Puts the families in order, and checks that their names agree."""
    families: dict[str, Family[Law]] = {}
    for family in sorted(declared, key=attrgetter("position")):
        if family.name in families:
            raise TypeError(f"two families are named {family.name}")
        families[family.name] = family
    for family in families.values():
        # A stored distribution is read back by this name, so the name must lead to the same class.
        named = families.get(family.law.family)
        if named is None or named.law is not family.law:
            raise TypeError(f"{family.law.__name__}.family must be the name of a family of that class")
    return families


def parameters_by_name(laws: Iterable[type[Law]]) -> dict[str, Parameter]:
    """The parameters of all these classes, with the optional ones last."""
    found: dict[str, Parameter] = {}
    for law in laws:
        for parameter in law.parameters:
            if found.setdefault(parameter.name, parameter) != parameter:
                raise TypeError(f"{law.__name__} must share the existing parameter named {parameter.name}")
    return {parameter.name: parameter for parameter in sorted(found.values(), key=attrgetter("optional"))}


# What can be fitted.
FAMILIES = families_by_name(_declared_families())
DEFAULT_FAMILIES = tuple(name for name, family in FAMILIES.items() if family.fitted_by_default)
# What can be stated. This leaves out names such as weibull3, whose fit is a Weibull with a location.
LAWS = {family.law.family: family.law for family in FAMILIES.values()}
PARAMETERS = parameters_by_name(LAWS.values())


def law_from_dict(values: Mapping[str, Any]) -> Law:
    """The distribution that `Law.as_dict` describes. Keys that are not its parameters are ignored.

    >>> law_from_dict({"family": "weibull", "shape": 2, "scale": 1000})
    Weibull(shape=2.0, scale=1000.0, location=0.0)
    """
    law = LAWS.get(values.get("family", ""))
    if law is None:
        raise ValueError(f"family must be one of {', '.join(LAWS)}")
    given = [parameter.name for parameter in law.parameters if parameter.name in values]
    try:
        return law(**{name: float(values[name]) for name in given})
    except TypeError:
        needed = " and ".join(parameter.name for parameter in law.required_parameters())
        raise ValueError(f"the {law.family} distribution needs {needed}") from None
