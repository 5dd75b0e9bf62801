import gettext
import io
import re
import runpy
from pathlib import Path

import pytest
from babel.messages import pofile
from django import forms
from django.utils import translation

from plant.assets.forms.fields import MoneyField
from plant.pages.forms import Form

LOCALE = Path(__file__).parent.parent / "locale"
FIELDS = re.compile(r"%\(\w+\)s|%%|%\{[^}]*\}|</?\w+")


@pytest.mark.slow
def test_every_message_is_translated_with_its_fields_and_compiled():
    wanted = runpy.run_path(str(LOCALE / "update.py"))["messages_in_source"]()
    path = LOCALE / "id/LC_MESSAGES/django.po"
    catalogue = pofile.read_po(io.BytesIO(path.read_bytes()))
    compiled = gettext.GNUTranslations(io.BytesIO(path.with_suffix(".mo").read_bytes()))

    for message in (each for each in wanted if each.id):
        stored = catalogue.get(message.id)
        assert stored is not None, f"Run locale/update.py, and translate: {message.id}"
        source, text = (
            (message.id[1], stored.string[0]) if message.pluralizable else (message.id, stored.string)
        )
        assert text, source
        assert set(FIELDS.findall(text)) == set(FIELDS.findall(source)), source
        assert text == (
            compiled.ngettext(*message.id, 2) if message.pluralizable else compiled.gettext(source)
        )


class Numbers(Form):
    hours = forms.FloatField(required=False)
    cost = MoneyField()


@pytest.mark.parametrize(
    ("language", "field", "typed", "expected"),
    [
        ("en-gb", "hours", "1,5", 1.5),
        ("id", "hours", "1.5", 1.5),
        ("id", "hours", "1,250", 1.25),
        ("en-gb", "hours", "1.250", 1.25),
        ("en-gb", "hours", "0,125", 0.125),
        ("en-gb", "hours", "1,250", None),
        ("id", "hours", "1.250", None),
        ("id", "hours", "1.250,5", 1250.5),
        ("en-gb", "hours", "1,2,3", None),
        ("id", "cost", "1.250.000", 1_250_000),
        ("en-gb", "cost", "85.000", 85_000),
        ("en-gb", "cost", "1 250,50", 1250.5),
    ],
)
def test_either_decimal_mark_is_taken_and_a_number_in_doubt_is_refused(language, field, typed, expected):
    with translation.override(language):
        form = Numbers({field: typed})
        assert (form.is_valid(), form.cleaned_data.get(field)) == (expected is not None, expected)


@pytest.mark.parametrize("language", ["en-gb", "id"])
def test_a_number_comes_back_as_it_was_shown(language):
    with translation.override(language):
        form = Numbers({"hours": Numbers(initial={"hours": 1.125})["hours"].value()})
        assert (form.is_valid(), form.cleaned_data["hours"]) == (True, 1.125)
