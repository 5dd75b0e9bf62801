"""Proposes an answer to the questions that a reader of cells asks, which sees too little of the file for that."""

import itertools
from dataclasses import replace
from datetime import date

from django.utils import timezone

from .cells.dates import stamp_of
from .choices import MAX_EXAMPLES, Question
from .columns.mapping import Mapped
from .formats.sheets import text_of


def with_proposal(question: Question, mapped: Mapped) -> Question:
    """The question, with a proposed answer and example rows where it has none."""
    if question.proposed is None:
        question = replace(question, proposed=_proposed(question, mapped))
    return question if question.rows else replace(question, rows=_rows_quoted_in(question, mapped))


def _proposed(question: Question, mapped: Mapped) -> str | None:
    match question.choice:
        case "date_order":
            return min(question.options, key=lambda order: _disorder(mapped, order))
        case "date_cells":
            return "swapped"
        case "decimal":
            return "comma" if mapped.table.usual_decimal_mark == "," else "point"
    return None


def _disorder(mapped: Mapped, order: str) -> tuple[int, int]:
    """A log has no dates in the future, and its rows follow each other closely."""
    days: list[date] = []
    for cell in mapped.cells("start") or mapped.cells("at"):
        if (stamp := stamp_of(cell)) and (day := stamp.days.get("") or stamp.days.get(order)):
            days.append(day)
    today = timezone.now().date()
    steps = sum(abs((after - before).days) for before, after in itertools.pairwise(days))
    return sum(day > today for day in days), steps


def _rows_quoted_in(question: Question, mapped: Mapped) -> tuple[int, ...]:
    """The first row with the value that the question quotes, and those after it."""
    rows = mapped.table.rows
    for place, (_number, cells) in enumerate(rows):
        if any(cell and f"“{text_of(cell)}”" in question.text for cell in cells):
            return tuple(number for number, _cells in rows[place : place + MAX_EXAMPLES])
    return mapped.first_rows
