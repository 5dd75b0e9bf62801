"""From a mapped table to spare parts, each with its whole stock."""

from .reader import NOT_SET, read_parts
from .row import PartRow

__all__ = ["NOT_SET", "PartRow", "read_parts"]
