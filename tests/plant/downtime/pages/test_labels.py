import pytest
import segno
from django.urls import reverse

from tests.records import text_of


@pytest.mark.parametrize(
    ("public_url", "start"), [("", "http://localhost"), ("https://rawat.example", "https://rawat.example")]
)
def test_a_label_holds_the_address_of_its_assets_form(engineer, settings, site, pump, public_url, start):
    settings.PUBLIC_URL = public_url
    page = engineer.get(reverse("labels", args=[site.root_id]), headers={"Host": "localhost"})

    path = f"{reverse('event-add')}?asset={pump.pk}"
    assert segno.make_qr(start + path, error="q").svg_inline(omitsize=True) in page.content.decode()
    assert engineer.get(path).context["form"]["asset"].value() == pump
    assert ("a phone cannot reach" in text_of(page)) == (not public_url)
