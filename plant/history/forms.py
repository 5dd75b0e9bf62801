"""Forms that edit a record, and that notice when someone else has changed it in the meantime."""

import contextlib
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from plant.history.changes import Change, describe, newest_first, states_of
from plant.history.tracking import ConflictError
from plant.pages.forms import DateInput, Form


class EditForm(Form):
    """A form that remembers which version of the record it was opened on."""

    version = forms.IntegerField(widget=forms.HiddenInput, required=False)
    # After a conflict: what the other person changed.
    their_changes: list[Change] | None = None

    @contextlib.contextmanager
    def showing_errors(self) -> Iterator[None]:
        """Also catches a ConflictError, and shows the other person's changes."""
        with super().showing_errors():
            try:
                yield
            except ConflictError as conflict:
                self._note_conflict(conflict)
                raise ValidationError(
                    _(
                        "Someone else changed this while you were editing, so nothing was saved. Their changes "
                        "are below. Save again to replace them with what is in this form."
                    )
                ) from None

    def _note_conflict(self, conflict: ConflictError) -> None:
        record = conflict.record
        unseen = states_of(type(record), pgh_obj=record.pk, version__gt=conflict.seen_version)
        self.their_changes = describe(list(newest_first(unseen)))
        # The user is about to see those changes, so a second save may replace them.
        self.data = self.data.copy()  # type: ignore[attr-defined]
        self.data[self.add_prefix("version")] = record.version


class RecordForm(EditForm):
    """A form whose fields come from a model. Unlike a ModelForm, it never changes the record: a service does."""

    # The model's fields that the form shows.
    names: Sequence[str] = ()
    # Help texts, by the name of the field.
    hints: Mapping[str, StrOrPromise] = {}

    def __init__(self, data: Any, record: models.Model, **options: Any) -> None:
        initial = forms.model_to_dict(record, list(self.names))
        initial["version"] = getattr(record, "version", None) if record.pk else None
        super().__init__(data, initial=initial, **options)
        self.record = record

        help_texts = {name: str(hint) for name, hint in self.hints.items()}
        model_fields = forms.fields_for_model(type(record), list(self.names), help_texts=help_texts)
        for field in model_fields.values():
            if isinstance(field.widget, forms.Textarea):
                field.widget.attrs["rows"] = 2
            elif isinstance(field, forms.DateField):
                field.widget = DateInput()
        self.fields = model_fields | self.fields
        self.order_fields(self.field_order)
