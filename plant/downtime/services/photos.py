"""Photos of an event. Each is drawn anew as a JPEG, so nothing of the upload but its picture is kept."""

import hashlib
import io
from collections.abc import Sequence
from typing import Any, NamedTuple

from django import forms
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _
from PIL import Image, ImageOps

from plant.assets.signals import lock_site
from plant.downtime.models import Event, Photo

MAX_BYTES = 25 * 2**20
MAX_PIXELS = 110_000_000
# Other formats cannot be decoded at a reduced size.
MAX_PIXELS_DECODED = 30_000_000
MAX_PER_EVENT = 12
LONGEST_SIDE, THUMBNAIL_SIDE = 1600, 320


class Picture(NamedTuple):
    image: bytes
    thumbnail: bytes


def picture_in(file: Any) -> Picture:
    facts = {"name": file.name, "most": MAX_BYTES // 2**20}
    if file.size > MAX_BYTES:
        raise ValidationError(_("%(name)s is too large. A photo can have %(most)s MB.") % facts)
    too_large = ValidationError(
        _("%(name)s is too large. A JPEG can have %(jpeg)s megapixels, and another picture %(other)s.")
        % {"name": file.name, "jpeg": MAX_PIXELS // 10**6, "other": MAX_PIXELS_DECODED // 10**6}
    )
    try:
        with Image.open(file, formats=["JPEG", "PNG", "WEBP"]) as opened:
            pixels = opened.width * opened.height
            opened.draft("RGB", (LONGEST_SIDE, LONGEST_SIDE))
            if pixels > MAX_PIXELS or opened.width * opened.height > MAX_PIXELS_DECODED:
                raise too_large
            upright = ImageOps.exif_transpose(opened).convert("RGBA")
    except Image.DecompressionBombError:
        raise too_large from None
    except (OSError, ValueError, SyntaxError):
        raise ValidationError(_("%(name)s is not a whole JPEG, PNG or WebP picture.") % facts) from None
    return Picture(_jpeg(upright, LONGEST_SIDE), _jpeg(upright, THUMBNAIL_SIDE))


def _jpeg(image: Image.Image, side: int) -> bytes:
    image.thumbnail((side, side))
    plain, content = Image.new("RGB", image.size, "white"), io.BytesIO()
    plain.paste(image, mask=image)
    plain.save(content, "JPEG", quality=82)
    return content.getvalue()


class _SeveralFiles(forms.FileInput):
    allow_multiple_selected = True


class PhotosField(forms.Field):
    widget = _SeveralFiles({"accept": "image/jpeg,image/png,image/webp"})

    def to_python(self, value: Any) -> list[Picture]:
        if len(value or []) > MAX_PER_EVENT:
            raise _too_many()
        return [picture_in(file) for file in value or []]


def _too_many() -> ValidationError:
    return ValidationError(_("An event can have %(most)s photos.") % {"most": MAX_PER_EVENT})


@transaction.atomic
def add_photos(*, event: Event, pictures: Sequence[Picture]) -> None:
    """One that the event has already is not added again."""
    lock_site(event.site_id)
    for picture in pictures:
        digest = hashlib.sha256(picture.image).hexdigest()
        Photo.objects.get_or_create(
            event=event, digest=digest, defaults={"site_id": event.site_id, **picture._asdict()}
        )
    if pictures and event.photos.count() > MAX_PER_EVENT:
        raise _too_many()
