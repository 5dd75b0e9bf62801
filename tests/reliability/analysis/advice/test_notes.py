"""Every kind of note is tested here just by being declared."""

import json
from dataclasses import fields

import pytest
from django.utils.translation import override

from reliability.analysis.advice.notes import KINDS, Note, note_from_json

# A date is also good as any other text.
SAMPLE_VALUES = {int: 3, float: 4.5, str: "2024-03-01", float | None: 120.0, bool: True}
each_kind = pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)


def sample_of(kind):
    return kind(**{field.name: SAMPLE_VALUES[field.type] for field in fields(kind)})


@each_kind
def test_a_note_comes_back_from_the_database_as_it_was(kind):
    note = sample_of(kind)

    assert note_from_json(json.loads(json.dumps(note.as_json()))) == note


@each_kind
def test_a_note_is_a_whole_sentence_in_each_language(kind):
    for language in ("en-gb", "id"):
        with override(language):
            text = sample_of(kind).text

        assert text.endswith(".")
        assert "%(" not in text


@each_kind
def test_a_note_that_has_fields_is_a_dataclass(kind):
    """Without the decorator, its facts would not be stored."""
    assert list(vars(kind).get("__annotations__", {})) == [field.name for field in fields(kind)]


@pytest.mark.parametrize(
    ("stored", "words"),
    [
        ({"code": "pinned", "source": ""}, "has pinned"),
        ({"code": "pin_failed", "source": ""}, "has no effect"),
        ({"code": "stated", "source": "Maker"}, "(Maker)"),
        (
            {"code": "booked_periodically", "count": 9, "days": 12},
            "9 of the 12 breakdown dates fall at a month",
        ),
        ({"code": "booked_periodically", "count": 9, "days": 12, "weekly": True}, "booked weekly"),
        ({"code": "extrapolated", "shortest": 800.0}, "earliest failure seen (800"),
        ({"code": "merged", "logged": 7, "count": 5}, "the 7 stops in the log count as 5"),
    ],
)
def test_the_notes_that_the_first_release_stored_still_read(stored, words):
    assert words in note_from_json(stored).text


def test_two_kinds_cannot_share_a_code():
    with pytest.raises(TypeError, match='"poor_fit"'):
        type("Twin", (Note,), {"code": "poor_fit"})
