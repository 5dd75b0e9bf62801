"""The notes that qualify an asset's figures and advice.

Each kind of note is one class, which says when it applies and how it reads. CONTRIBUTING.md says how
to add one.
"""

from . import on_advice, on_log
from .base import KINDS, Note, note_from_json

__all__ = ["KINDS", "Note", "note_from_json", "on_advice", "on_log"]
