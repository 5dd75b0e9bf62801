"""Forms that edit a record, and notice when someone else has changed it meanwhile."""

import contextlib
from collections.abc import Iterator, Sequence
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext as _

from plant.history.changes import Change, describe, newest_first, states_of
from plant.history.tracking import ConflictError
from plant.pages.forms import DateInput, Form


class EditForm(Form):
    """Remembers which version of the record it was opened on."""

    version = forms.IntegerField(widget=forms.HiddenInput, required=False)
    their_changes: list[Change] | None = None

    @contextlib.contextmanager
    def reporting(self) -> Iterator[None]:
        with super().reporting():
            try:
                yield
            except ConflictError as conflict:
                record = conflict.record
                since = states_of(type(record), pgh_obj=record.pk, version__gt=conflict.seen_version)
                self.their_changes = describe(list(newest_first(since)))
                self.data = self.data.copy()  # type: ignore[attr-defined]
                self.data[self.add_prefix("version")] = record.version
                raise ValidationError(
                    _(
                        "Someone else changed this while you were editing, so nothing was saved. Their changes "
                        "are below. Save again to replace them with what is in this form."
                    )
                ) from None


class RecordForm(EditForm):
    """Fields taken from a record's model. It never touches the record: a service does the saving."""

    names: Sequence[str] = ()
    hints: dict[str, Any] = {}

    def __init__(self, data: Any, record: models.Model, **options: Any) -> None:
        values = forms.model_to_dict(record, list(self.names))
        super().__init__(
            data, initial={**values, "version": record.pk and getattr(record, "version", None)}, **options
        )
        self.record = record
        made = forms.fields_for_model(type(record), list(self.names), help_texts=self.hints)
        for field in made.values():
            if isinstance(field.widget, forms.Textarea):
                field.widget.attrs["rows"] = 2
            elif isinstance(field, forms.DateField):
                field.widget = DateInput()
        self.fields = {**made, **self.fields}
        self.order_fields(self.field_order)
