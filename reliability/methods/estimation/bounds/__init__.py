"""Two-sided confidence bounds on a fitted distribution's parameters, reliability and B-lives."""

from .base import Bounds, BoundsMethod
from .choosing import bounds_of

__all__ = ["Bounds", "BoundsMethod", "bounds_of"]
