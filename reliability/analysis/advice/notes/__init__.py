"""The notes that qualify an asset's figures and advice.

Each kind of note is one class, which says when it applies and how it reads. Declaring the class in `on_log` or
`on_advice` is all that a new note needs.
"""

from collections.abc import Iterator
from typing import Any

from reliability.analysis.advice.costs import Costing
from reliability.methods import Advice, Costs, Lives, Verdict
from reliability.methods.replacement.evidence import Borrowed

from . import on_advice, on_log
from .base import KINDS, Note, note_from_json

__all__ = ["KINDS", "Note", "note_from_json", "on_advice", "on_log"]

# The rest of this file is going away. Use `Analysis.parsed_notes`, `note.text`, `note.code`, `note.as_json()`,
# `note_from_json`, `isinstance(note, on_advice.AdviceNote)` and `on_advice.notes_on_advice(AdviceFacts(...))`.
ON_ADVICE = {code for code, kind in KINDS.items() if issubclass(kind, on_advice.AdviceNote)}


def notes_on_advice(
    lives: Lives, advice: Advice, costing: Costing, borrowed: Borrowed | None
) -> Iterator[dict[str, Any]]:
    facts = on_advice.AdviceFacts(lives=lives, advice=advice, costing=costing, borrowed=borrowed, family=None)
    return (note.as_json() for note in on_advice.notes_on_advice(facts))


def notes_on_fit(lives: Lives, family: str | None) -> Iterator[dict[str, Any]]:
    advice, costing = Advice(verdict=Verdict.MORE_DATA), Costing(Costs(planned=1, failure=5), assumed=False)
    facts = on_advice.AdviceFacts(lives=lives, advice=advice, costing=costing, borrowed=None, family=family)
    return (note.as_json() for note in on_advice.notes_on_advice(facts))
