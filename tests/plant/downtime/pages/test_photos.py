import io

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import Image

from plant.downtime.models import Event, Photo
from tests.records import errors_of
from tests.routes import picture


def post(client, pump, *photos):
    return client.post("/events/new/", {"asset": pump.pk, "start_date": "2024-03-01", "photos": photos})


def test_a_photo_is_turned_upright_shrunk_and_stripped_and_kept_once(engineer, pump):
    exif = Image.Exif()
    exif[0x0112], exif[0x010F] = 6, "The phone's maker"
    post(engineer, pump, *(picture((4000, 3000), exif=exif) for _twice in range(2)))

    shown = Image.open(io.BytesIO(engineer.get(Photo.objects.get().get_absolute_url()).content))
    assert (shown.format, shown.size, dict(shown.getexif())) == ("JPEG", (1200, 1600), {})


@pytest.mark.parametrize(
    "content",
    [
        b'<svg xmlns="http://www.w3.org/2000/svg"/>',
        picture((900, 900)).read()[:2000],
        picture(kind="GIF").read(),
    ],
    ids=["svg", "cut", "gif"],
)
def test_what_is_no_whole_photo_is_refused_by_name(engineer, pump, content):
    response = post(engineer, pump, SimpleUploadedFile("pump.jpg", content))
    assert (errors_of(response)["photos"].startswith("pump.jpg is not"), Event.objects.count()) == (True, 0)
