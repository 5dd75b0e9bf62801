"""Keeps every change to a record, and keeps two editors from overwriting each other."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

import pghistory
from django.core.exceptions import ValidationError
from django.core.validators import MaxLengthValidator
from django.db import models
from django.utils.translation import gettext as _

Tracked = TypeVar("Tracked", bound=models.Model)
Edited = TypeVar("Edited", bound="Editable")


def tracked(*, exclude: Sequence[str] = ()) -> Callable[[type[Tracked]], type[Tracked]]:
    """Has database triggers copy each new state of a row into `<Model>Change`, bulk writes included."""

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
    return model._meta.apps.get_model(model._meta.app_label, f"{model.__name__}Change")


class Editable(models.Model):
    """A record that counts its edits, so that a form can say which state it started from."""

    version = models.PositiveIntegerField(default=1, editable=False)

    class Meta:
        abstract = True


class ConflictError(Exception):
    """Someone else saved `record` after the editor saw `seen_version`."""

    def __init__(self, record: Editable, seen_version: int) -> None:
        self.record, self.seen_version = record, seen_version


def edited(record: Edited, changes: Mapping[str, Any], *, version: int | None) -> tuple[Edited, set[str]]:
    """Locks and rereads `record`, and returns it with `changes` made but not saved, and the fields that differ.

    An edit that changes nothing is never a conflict, which is what makes a double click harmless.
    Without a `version`, the edit applies to whatever is stored.
    """
    current = type(record)._base_manager.select_for_update(no_key=True).filter(pk=record.pk).first()
    if current is None:
        raise ValidationError(_("Someone has deleted this record in the meantime."))
    differing = {name for name, value in changes.items() if getattr(current, name) != value}
    if differing:
        if version is not None and version != current.version:
            raise ConflictError(current, version)
        for name in differing:
            setattr(current, name, changes[name])
        current.version += 1
    return current, differing


def check_fields(record: models.Model, *, only: Sequence[str] | None = None) -> None:
    """Checks lengths, ranges and choices without a query: of every field, or `only` of these."""
    fields = [field for field in record._meta.fields if only is None or field.name in only]
    checked = {field.name for field in fields if not field.is_relation}
    record.clean_fields(exclude={field.name for field in record._meta.fields} - checked)
    for field in fields:
        # Django leaves the length of a text field to its form.
        if isinstance(field, models.TextField) and field.max_length:
            try:
                MaxLengthValidator(field.max_length)(getattr(record, field.name))
            except ValidationError as error:
                raise ValidationError({field.name: error}) from None


def saved(record: Edited, changes: Mapping[str, Any], *, version: int | None) -> Edited:
    """Checks and stores a new record with `changes`, or an edit of a stored one. Use it inside a transaction."""
    if record.pk:
        record, differing = edited(record, changes, version=version)
        if not differing:
            return record
    else:
        for name, value in changes.items():
            setattr(record, name, value)
    check_fields(record)
    record.save()
    return record
