"""This file is going away. Use `Note.text`."""

from typing import Any

from .notes import note_from_json


def text_of(note: dict[str, Any]) -> str:
    return note_from_json(note).text
