"""A job's checklist is stored as text, with one step on each line."""

from collections.abc import Iterable


def steps_of(checklist: str) -> list[str]:
    r"""The steps of a stored checklist. Empty lines are left out.

    >>> steps_of("Lock out\n\n  Grease the bearings ")
    ['Lock out', 'Grease the bearings']
    """
    lines = [line.strip() for line in checklist.splitlines()]
    return [line for line in lines if line]


def checklist_of(steps: Iterable[str]) -> str:
    """The text to store for these steps."""
    return "\n".join(steps)
