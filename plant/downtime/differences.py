"""What a correction changed in a record, in the JSON that bulk changes and imports keep for undoing it."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import NamedTuple, TypeAlias

from django.db import models

# A related record is stored as its id, a time in ISO 8601, and an amount of money as text.
StoredValue: TypeAlias = str | int | float | bool | None


class Difference(NamedTuple):
    """One field's values. In JSON it is a list of the two."""

    before: StoredValue
    after: StoredValue


# By the name of the field.
Differences: TypeAlias = dict[str, Difference]


class EventDifferences(NamedTuple):
    """What was changed in one event. In JSON it is a list of the two."""

    event_id: int
    differences: Differences


def differences_between(before: models.Model, after: models.Model, names: Iterable[str]) -> Differences:
    """Compare the named fields of a record in two states, and keep those that differ."""
    differences = {}
    for name in names:
        difference = Difference(stored_value(before, name), stored_value(after, name))
        if difference.before != difference.after:
            differences[name] = difference
    return differences


def read_differences(stored: Mapping[str, Sequence[StoredValue]]) -> Differences:
    """Read differences back from their JSON.

    >>> read_differences({"cause": ["", "Dust"]})
    {'cause': Difference(before='', after='Dust')}
    """
    return {name: Difference(*pair) for name, pair in stored.items()}


def stored_value(record: models.Model, name: str) -> StoredValue:
    """Give a field of the record as JSON holds it."""
    value = record.serializable_value(name)
    if isinstance(value, datetime):
        return value.isoformat()
    if value is None or isinstance(value, int | float):
        return value
    return str(value)
