"""Proposes answers to the questions about dates and numbers.

The readers in `cells` ask those questions, but they see too little of the file to propose an answer.
"""

import itertools
from dataclasses import replace
from datetime import date
from functools import partial

from django.utils import timezone

from .cells.dates import stamp_of
from .cells.stamps import CERTAIN
from .choices import MAX_EXAMPLES, Question
from .columns.mapping import Mapped
from .formats.sheets import text_of


def with_proposal(question: Question, mapped: Mapped) -> Question:
    """The question, with a proposed answer and example rows where it has none."""
    if question.proposed is None:
        question = replace(question, proposed=_proposed(question, mapped))
    if not question.rows:
        question = replace(question, rows=_rows_quoted_in(question, mapped))
    return question


def _proposed(question: Question, mapped: Mapped) -> str | None:
    match question.choice:
        case "date_order":
            return min(question.options, key=partial(_implausibility, mapped))
        case "date_cells":
            return "swapped"
        case "decimal":
            return "comma" if mapped.table.usual_decimal_mark == "," else "point"
    return None


def _implausibility(mapped: Mapped, order: str) -> tuple[int, int]:
    """A key that sorts the likeliest order first. A log has no future dates, and its rows follow each other closely."""
    days = _days_in_order(mapped, order)
    today = timezone.now().date()
    future_count = sum(day > today for day in days)
    days_between_rows = sum(abs((after - before).days) for before, after in itertools.pairwise(days))
    return future_count, days_between_rows


def _days_in_order(mapped: Mapped, order: str) -> list[date]:
    days = []
    for cell in mapped.cells("start") or mapped.cells("at"):
        stamp = stamp_of(cell)
        if stamp is None:
            continue
        day = stamp.days.get(CERTAIN) or stamp.days.get(order)
        if day:
            days.append(day)
    return days


def _rows_quoted_in(question: Question, mapped: Mapped) -> tuple[int, ...]:
    """The first row with the value that the question quotes, and those after it."""
    rows = mapped.table.rows
    for index, (_number, cells) in enumerate(rows):
        if any(cell and f"“{text_of(cell)}”" in question.text for cell in cells):
            return tuple(number for number, _cells in rows[index : index + MAX_EXAMPLES])
    return mapped.first_rows
