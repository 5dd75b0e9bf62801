"""The form field that takes an event's photos."""

from typing import Any

from django import forms

from plant.downtime.services.photos import Picture, check_photo_count, picture_in


class _SeveralFiles(forms.FileInput):
    allow_multiple_selected = True


class PhotosField(forms.Field):
    """Takes several files, and cleans them to pictures that are ready to store."""

    widget = _SeveralFiles({"accept": "image/jpeg,image/png,image/webp"})

    def to_python(self, value: Any) -> list[Picture]:
        files = value or []
        check_photo_count(len(files))
        return [picture_in(file) for file in files]
