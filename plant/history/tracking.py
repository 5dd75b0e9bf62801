"""Keeps every change to a record, and keeps two editors from overwriting each other.

A model is declared with `@tracked()` and derives from `Editable`. A service then stores it with `save_changes`,
or with `with_changes` and `check_fields` where it has more to check before saving.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

import pghistory
from django.core.exceptions import ValidationError
from django.core.validators import MaxLengthValidator
from django.db import models
from django.utils.translation import gettext as _

from plant.pages.field_errors import errors_on

Tracked = TypeVar("Tracked", bound=models.Model)
Edited = TypeVar("Edited", bound="Editable")


def tracked(*, exclude: Sequence[str] = ()) -> Callable[[type[Tracked]], type[Tracked]]:
    """Gives a model a history table, `<Model>Change`, with all its fields but those in `exclude`.

    Database triggers copy each new state of a row into that table, so bulk writes are recorded too.
    """

    def track(model: type[Tracked]) -> type[Tracked]:
        pghistory.track(
            pghistory.InsertEvent(level=pghistory.Statement),
            pghistory.UpdateEvent(),
            pghistory.DeleteEvent(level=pghistory.Statement),
            exclude=list(exclude),
            model_name=f"{model.__name__}Change",
            meta={"indexes": [models.Index(fields=["pgh_created_at"])]},
        )(model)
        return model

    return track


def change_model(model: type[models.Model]) -> Any:
    """The model of the history table that `tracked` made for `model`."""
    return model._meta.apps.get_model(model._meta.app_label, f"{model.__name__}Change")


class Editable(models.Model):
    """A record that counts its edits, so that a form can say which version it started from."""

    version = models.PositiveIntegerField(default=1, editable=False)

    class Meta:
        abstract = True


class ConflictError(Exception):
    """Someone else saved `record` after the editor had seen it at `seen_version`."""

    def __init__(self, record: Editable, seen_version: int) -> None:
        self.record = record
        self.seen_version = seen_version


def with_changes(
    record: Edited, changes: Mapping[str, Any], *, version: int | None
) -> tuple[Edited, set[str]]:
    """Locks the record's row, reads it again, and makes the changes on that fresh copy without saving it.

    Returns the copy, and the names of the fields that changed.

    `version` is the version that the editor saw. If the stored record is newer, this raises ConflictError. With
    None, the changes apply to whatever is stored. An edit that changes nothing is never a conflict, so a double
    click does no harm.
    """
    current = type(record)._base_manager.select_for_update(no_key=True).filter(pk=record.pk).first()
    if current is None:
        raise ValidationError(_("Someone has deleted this record in the meantime."))
    changed = {name for name, value in changes.items() if getattr(current, name) != value}
    if changed:
        next_version(current, seen_version=version)
        for name in changed:
            setattr(current, name, changes[name])
    return current, changed


def next_version(record: Editable, *, seen_version: int | None) -> None:
    """Counts one more edit of a locked record, or raises ConflictError if the editor saw another version."""
    if seen_version is not None and seen_version != record.version:
        raise ConflictError(record, seen_version)
    record.version += 1


def check_fields(record: models.Model, *, only: Sequence[str] | None = None) -> None:
    """Checks the length, range and choices of every field, or `only` of the named ones.

    It makes no query, so it does not check foreign keys or uniqueness.
    """
    unchecked, long_texts = set(), []
    for field in record._meta.fields:
        if field.is_relation or (only is not None and field.name not in only):
            unchecked.add(field.name)
        elif isinstance(field, models.TextField) and field.max_length:
            long_texts.append((field.name, field.max_length))
    record.clean_fields(exclude=unchecked)

    # Django checks the length of a TextField only in a form.
    for name, max_length in long_texts:
        with errors_on(name):
            MaxLengthValidator(max_length)(getattr(record, name))


def save_changes(record: Edited, changes: Mapping[str, Any], *, version: int | None) -> Edited:
    """Makes the changes, checks the fields, and stores the record. Call it inside a transaction.

    The record may be new. For a stored one, use the fresh copy that is returned: see `with_changes`.
    """
    if record.pk:
        record, changed = with_changes(record, changes, version=version)
        if not changed:
            return record
    else:
        for name, value in changes.items():
            setattr(record, name, value)
    check_fields(record)
    record.save()
    return record
