"""What all forms share: their look, and how an error from a service is shown beside the right field."""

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
from .field_errors import messages_by_field
from .typed_numbers import as_typed, with_point


class StyledField(forms.BoundField):
    """A field with Rawat's CSS classes.

    It also shows a decimal number in a text box, because a browser's number box drops or refuses a decimal comma.
    """

    def __init__(self, form: forms.BaseForm, field: forms.Field, name: str) -> None:
        super().__init__(form, field, name)
        has_decimals = isinstance(field, forms.FloatField | forms.DecimalField)
        self.is_decimal = has_decimals and isinstance(field.widget, forms.NumberInput)
        if self.is_decimal:
            self._use_text_box()

    def _use_text_box(self) -> None:
        attrs = {"inputmode": "decimal", "autocomplete": "off"} | self.field.widget.attrs
        for only_for_number_boxes in ("min", "max", "step"):
            attrs.pop(only_for_number_boxes, None)
        self.field.widget = forms.TextInput(attrs)
        self.field.error_messages = {
            **self.field.error_messages,
            "invalid": _("Enter a number, with no mark between the thousands."),
        }

    @property
    def data(self) -> Any:
        """What the user sent, with a decimal point in place of a decimal comma."""
        typed = super().data
        if self.is_decimal and isinstance(typed, str):
            is_money = isinstance(self.field, forms.DecimalField)
            return with_point(typed, has_three_decimals=not is_money)
        return typed

    def value(self) -> Any:
        """What the box shows: the text that the user typed, or else the initial number in the user's language."""
        if not self.is_decimal:
            return super().value()
        value = super().data if self.form.is_bound else self.initial
        if value is None or (self.form.is_bound and isinstance(value, str)):
            return value
        if isinstance(value, float) and value.is_integer():
            value = int(value)
        return as_typed(value)

    def build_widget_attrs(self, attrs: dict[str, Any], widget: forms.Widget | None = None) -> dict[str, Any]:
        attrs = super().build_widget_attrs(attrs, widget)
        widget = widget or self.field.widget
        if isinstance(widget, forms.CheckboxInput | forms.RadioSelect):
            style = "form-check-input"
        elif isinstance(widget, forms.Select):
            style = "form-select"
        else:
            style = "form-control"
        attrs["class"] = f"{style} is-invalid" if self.errors else style
        return attrs


class Renderer(TemplatesSetting):
    """Makes every form use Rawat's templates and `StyledField`."""

    form_template_name = "pages/form.html"
    field_template_name = "pages/field.html"
    bound_field_class = StyledField


def post_data(request: HttpRequest) -> Any:
    """The data to bind a form to: the POST data, or None when the form is only being shown."""
    return request.POST if request.method == "POST" else None


class Form(forms.Form):
    """The base of Rawat's forms. A form only reads what was typed, and a service does the saving."""

    # Maps a field's name in a service's error to its name on this form, where the two differ.
    field_for: dict[str, str] = {}

    def field(self, name: str) -> Any:
        """The field with no type, so that mypy lets a caller set `queryset`, `choices` and the like."""
        return self.fields[name]

    def clean(self) -> dict[str, Any]:
        # Browsers send line ends as CR LF.
        for name, value in self.cleaned_data.items():
            if isinstance(value, str):
                self.cleaned_data[name] = value.replace("\r\n", "\n")
        return self.cleaned_data

    @contextlib.contextmanager
    def showing_errors(self) -> Iterator[None]:
        """Catches a ValidationError from a service, and adds it to the form's errors.

        The code after the block then runs, and shows the form again:

            if form.is_valid():
                with form.showing_errors():
                    return redirect(save_part(**form.cleaned_data))
            return render(request, template, {"form": form})
        """
        try:
            yield
        except ValidationError as error:
            for name, problems in messages_by_field(error).items():
                self.add_error(self._place_for_error(name), ValidationError(problems))

    def _place_for_error(self, name: str) -> str:
        """An error is shown beside its field if that is visible, and otherwise at the top of the form."""
        name = self.field_for.get(name, name)
        if name in self.fields and not self.fields[name].widget.is_hidden:
            return name
        return NON_FIELD_ERRORS


class DateInput(forms.DateInput):
    """The browser's own date picker."""

    input_type = "date"

    def __init__(self, attrs: dict[str, Any] | None = None) -> None:
        super().__init__(attrs, format="%Y-%m-%d")


class TimeInput(forms.TimeInput):
    """The browser's own time picker, without seconds."""

    input_type = "time"

    def __init__(self, attrs: dict[str, Any] | None = None) -> None:
        super().__init__(attrs, format="%H:%M")


class SuggestingInput(forms.TextInput):
    """A text box that offers a list of suggestions, and also accepts any other text."""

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
    """Shows a page that has one form, and handles its submission.

    `save` gets the form's cleaned data. The user then goes to the record that it returns, or else to the URL
    `back`, and sees the message `done` or "Saved."

    `delete` adds a delete button. It is a pair: the question that the user must confirm, and the function that
    deletes.

    `words` go to the template: a `title`, and optionally a `lead` paragraph and the label of the `button`.
    """
    delete_warning, delete_record = delete or (None, None)
    if delete_record and "delete" in request.POST:
        with actions.showing_result(request, _("Deleted.")):
            delete_record()
        return redirect(back)
    if form.is_valid():
        with form.showing_errors():
            result = save(dict(form.cleaned_data))
            messages.success(request, done or _("Saved."))
            return redirect(result or back)
    context = {"form": form, "back": back, "delete_warning": delete_warning, **words}
    return render(request, "pages/form_page.html", context)
