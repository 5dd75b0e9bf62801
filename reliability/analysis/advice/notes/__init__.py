"""The notes that qualify an asset's figures and advice.

Each kind of note is one class, which says when it applies and how it reads. Declaring the class in `on_log` or
`on_advice` is all that a new note needs.
"""

from . import on_advice, on_log
from .base import KINDS, Note, note_from_json

__all__ = ["KINDS", "Note", "note_from_json", "on_advice", "on_log"]
