"""What every form shares: its look, and how a service's refusal reaches the field that caused it."""

import contextlib
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.forms.renderers import TemplatesSetting
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from . import actions
from .typed_numbers import as_typed, with_point


class StyledField(forms.BoundField):
    """Also takes a decimal comma, which a browser's own number box would drop or refuse."""

    def __init__(self, form: forms.BaseForm, field: forms.Field, name: str) -> None:
        super().__init__(form, field, name)
        self.is_decimal = isinstance(field, forms.FloatField | forms.DecimalField) and isinstance(
            field.widget, forms.NumberInput
        )
        if self.is_decimal:
            kept = {
                key: value for key, value in field.widget.attrs.items() if key not in ("min", "max", "step")
            }
            field.widget = forms.TextInput({"inputmode": "decimal", "autocomplete": "off", **kept})
            field.error_messages = {
                **field.error_messages,
                "invalid": _("Enter a number, with no mark between the thousands."),
            }

    @property
    def data(self) -> Any:
        typed = super().data
        if self.is_decimal and isinstance(typed, str):
            return with_point(typed, has_three_decimals=not isinstance(self.field, forms.DecimalField))
        return typed

    def value(self) -> Any:
        if not self.is_decimal:
            return super().value()
        value = super().data if self.form.is_bound else self.initial
        if value is None or (self.form.is_bound and isinstance(value, str)):
            return value
        return as_typed(int(value) if isinstance(value, float) and value.is_integer() else value)

    def build_widget_attrs(self, attrs: dict[str, Any], widget: forms.Widget | None = None) -> dict[str, Any]:
        attrs = super().build_widget_attrs(attrs, widget)
        widget = widget or self.field.widget
        if isinstance(widget, forms.CheckboxInput | forms.RadioSelect):
            style = "form-check-input"
        else:
            style = "form-select" if isinstance(widget, forms.Select) else "form-control"
        attrs["class"] = f"{style} is-invalid" if self.errors else style
        return attrs


class Renderer(TemplatesSetting):
    form_template_name = "pages/form.html"
    field_template_name = "pages/field.html"
    bound_field_class = StyledField


def posted(request: HttpRequest) -> Any:
    """The data that binds a form, or None when the form is only being shown."""
    return request.POST if request.method == "POST" else None


class Form(forms.Form):
    # Where a service's field has another name on this form.
    field_for: dict[str, str] = {}

    def field(self, name: str) -> Any:
        """A field, for setting what only its own class has."""
        return self.fields[name]

    def clean(self) -> dict[str, Any]:
        # Browsers send line ends as CR LF.
        for name, value in self.cleaned_data.items():
            if isinstance(value, str):
                self.cleaned_data[name] = value.replace("\r\n", "\n")
        return self.cleaned_data

    @contextlib.contextmanager
    def reporting(self) -> Iterator[None]:
        """Ends the block at a service's refusal, and shows that beside the field."""
        try:
            yield
        except ValidationError as refusal:
            by_field = refusal.message_dict if hasattr(refusal, "error_dict") else {"": refusal.messages}
            for name, problems in by_field.items():
                name = self.field_for.get(name, name)
                shown = name in self.fields and not self.fields[name].widget.is_hidden
                self.add_error(name if shown else NON_FIELD_ERRORS, ValidationError(problems))


class DateInput(forms.DateInput):
    input_type = "date"

    def __init__(self, attrs: dict[str, Any] | None = None) -> None:
        super().__init__(attrs, format="%Y-%m-%d")


class TimeInput(forms.TimeInput):
    input_type = "time"

    def __init__(self, attrs: dict[str, Any] | None = None) -> None:
        super().__init__(attrs, format="%H:%M")


class SuggestingInput(forms.TextInput):
    """A text box that offers a list, and takes anything."""

    template_name = "pages/suggesting_input.html"

    def __init__(self, suggestions: Iterable[Any] = (), attrs: dict[str, Any] | None = None) -> None:
        super().__init__({"autocomplete": "off", **(attrs or {})})
        self.suggestions = suggestions

    def get_context(self, name: str, value: Any, attrs: Any) -> dict[str, Any]:
        return {**super().get_context(name, value, attrs), "suggestions": self.suggestions}


def form_page(
    request: HttpRequest,
    form: Form,
    save: Callable[[dict[str, Any]], Any],
    *,
    back: str,
    delete: tuple[Any, Callable[[], Any]] | None = None,
    done: str = "",
    **words: Any,
) -> HttpResponse:
    """A page of one form. After saving it goes to the record that `save` returns, or else `back`.

    `delete` is a question to confirm, and what deletes. `done` stands for "Saved."
    `words` are a `title`, and maybe a `lead` and a `button`.
    """
    if delete and "delete" in request.POST:
        with actions.reporting(request, _("Deleted.")):
            delete[1]()
        return redirect(back)
    if form.is_valid():
        with form.reporting():
            result = save(dict(form.cleaned_data))
            messages.success(request, done or _("Saved."))
            return redirect(result or back)
    context = {"form": form, "back": back, "delete_warning": delete and delete[0], **words}
    return render(request, "pages/form_page.html", context)
