import pytest
from django.urls import reverse

from reliability.rcm.models import SiteScales
from reliability.rcm.scales import Scales
from tests.records import errors_of


@pytest.mark.parametrize(
    ("downtime", "severity"), [(0.4, 4), (0.5, 5), (1, 5), (1.1, 6), (2, 6), (4, 7), (8, 8), (8.1, 9)]
)
def test_the_default_scale_of_severity(downtime, severity):
    assert Scales.default().severity_for(downtime) == severity


@pytest.mark.parametrize(
    ("mtbf", "occurrence"),
    [(10_001, 1), (10_000, 2), (3001, 3), (401, 6), (400, 7), (11, 8), (3, 9), (2, 10)],
)
def test_the_default_scale_of_occurrence(mtbf, occurrence):
    assert Scales.default().occurrence_for(mtbf) == occurrence


def test_a_site_starts_with_the_default_scales(site):
    assert Scales.of(site.pk) == Scales.default()


def test_a_sites_own_scales_change_the_proposals(admin, site):
    address = reverse("rcm-scales", args=[site.pk])
    values = {field.name: str(field.value() or "") for field in admin.get(address).context["form"]}
    assert "must rise" in errors_of(admin.post(address, {**values, "severity_4_hours": 3}))["__all__"]

    admin.post(address, {**values, "severity_8_hours": 24, "severity_8": "A day lost"})
    scales = Scales.of(site.pk)
    assert (scales.severity_for(20), scales.wording("severity", 8)) == (8, "8 · A day lost (up to 24\xa0h)")

    stored = SiteScales.objects.get()
    assert stored.limits == {
        "severity": [0.5, 1, 2, 4, 24],
        "occurrence": [10_000, 6000, 3000, 2000, 1000, 400, 100, 10, 2],
    }
    assert stored.words["severity"] == ["", "", "", "", "", "", "", "A day lost", "", ""]
