"""Photos of an event. Each is saved again as a new JPEG, so nothing of the upload is kept but its picture."""

import hashlib
import io
from collections.abc import Sequence
from typing import Any, NamedTuple

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _
from PIL import Image, ImageOps

from plant.assets.signals import lock_site
from plant.downtime.models import Event, Photo

MAX_BYTES = 25 * 2**20
MAX_PIXELS = 110_000_000
# A JPEG can be decoded at a reduced size. Other formats cannot, so they have this lower limit.
MAX_PIXELS_DECODED = 30_000_000
MAX_PER_EVENT = 12
LONGEST_SIDE, THUMBNAIL_SIDE = 1600, 320


class Picture(NamedTuple):
    image: bytes
    thumbnail: bytes


def picture_in(file: Any) -> Picture:
    """Read an uploaded file, turn it upright, and shrink it. It refuses a file that is too large or no picture."""
    facts = {"name": file.name, "most": MAX_BYTES // 2**20}
    if file.size > MAX_BYTES:
        raise ValidationError(_("%(name)s is too large. A photo can have at most %(most)s MB.") % facts)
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
    on_white = Image.new("RGB", image.size, "white")
    on_white.paste(image, mask=image)
    content = io.BytesIO()
    on_white.save(content, "JPEG", quality=82)
    return content.getvalue()


def check_photo_count(count: int) -> None:
    if count > MAX_PER_EVENT:
        raise ValidationError(_("An event can have at most %(most)s photos.") % {"most": MAX_PER_EVENT})


@transaction.atomic
def add_photos(*, event: Event, pictures: Sequence[Picture]) -> None:
    """Add photos to an event. A photo that the event has already is not added again."""
    lock_site(event.site_id)
    for picture in pictures:
        digest = hashlib.sha256(picture.image).hexdigest()
        content = {"site_id": event.site_id, "image": picture.image, "thumbnail": picture.thumbnail}
        Photo.objects.get_or_create(event=event, digest=digest, defaults=content)
    if pictures:
        check_photo_count(event.photos.count())


def delete_photo(*, photo: Photo) -> None:
    photo.delete()
