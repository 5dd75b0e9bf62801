from decimal import Decimal

import pytest
from django.urls import reverse

from plant.assets.models import Asset
from plant.assets.services.classes import class_named
from plant.assets.services.meters import save_reading
from plant.assets.services.tree import add_asset, retire_asset, update_asset
from plant.stores.models import Fit, Part
from plant.stores.services import save_part, set_fit
from reliability.analysis.services import save_settings
from tests.records import analysis_of, at, errors_of, log


def test_a_copy_has_the_components_and_settings_and_no_history(api_of, site, pump, seal):
    settings = {"calendar": "Mon-Fri 08:00-17:00", "equipment_class": class_named("Pumps")}
    update_asset(asset=pump, installed=at("2024-01-05"), **settings)
    add_asset(parent=seal, level="component", name="Ring", tag="0071", cost_failure=Decimal(90))
    add_asset(parent=seal, level="component", name="Ring", tag="0072")
    retire_asset(asset=add_asset(parent=pump, level="component", name="Gland"))
    save_settings(asset=seal, objective="downtime")
    set_fit(part=save_part(part=Part(site=site), name="Kit"), asset=seal, quantity=2)
    save_reading(machine=pump, at=at("2024-02-01"), hours=5)
    log(seal, "2024-03-01T10:00", 2)

    status, answer = api_of("admin")("POST", f"/assets/{pump.pk}/copy", {"tags": ["P-2", " P-3"]})

    assert (status, [each["tag"] for each in answer["items"]]) == (201, ["P-2", "P-3"])
    copy = Asset.objects.get(tag="P-3")
    assert (copy.parent, copy.installed, copy.readings.count()) == (site.asset, None, 0)
    assert {name: getattr(copy, name) for name in settings} == settings
    parts = Asset.objects.filter(machine=copy).order_by("pk")
    assert list(parts.values_list("tag", "name", "parent__tag", "cost_failure")) == [
        ("P-3/Seal", "Seal", "P-3", None),
        ("P-3/Seal/Ring", "Ring", "P-3/Seal", 90),
        ("P-3/Seal/Ring 2", "Ring", "P-3/Seal", None),
    ]
    assert (parts[0].analysis_settings.objective, Fit.objects.get(asset=parts[0]).quantity) == ("downtime", 2)
    assert [analysis_of(each)["breakdowns"] for each in (pump, copy)] == [1, 0]


@pytest.mark.parametrize(
    "tags", [[], [" "], ["P-2", "p-2"], ["P-2", "p-1"], ["x" * 251], [f"P-{n}" for n in range(2, 203)]]
)
def test_one_bad_tag_adds_nothing(api_of, pump, tags):
    status, answer = api_of("admin")("POST", f"/assets/{pump.pk}/copy", {"tags": tags})

    assert (status, answer["detail"][0]["field"], Asset.objects.count()) == (422, "tags", 2)


def test_only_an_admin_copies_and_only_a_machine(api_of, pump, seal):
    assert api_of("engineer")("POST", f"/assets/{pump.pk}/copy", {"tags": ["P-2"]})[0] == 403
    assert api_of("admin")("POST", f"/assets/{seal.pk}/copy", {"tags": ["P-2"]})[0] == 422


def test_the_page_takes_a_tag_and_perhaps_a_name_on_each_line(admin, pump):
    address = reverse("asset-copy", args=[pump.pk])

    admin.post(address, {"tags": "P-2; Feed pump 2\r\n\r\nP-3\tFeed pump 3\r\nP-4"})

    copies = Asset.objects.machines().exclude(pk=pump.pk).values_list("tag", "name")
    assert dict(copies) == {"P-2": "Feed pump 2", "P-3": "Feed pump 3", "P-4": "P-4"}
    assert "P-4 already has this tag" in errors_of(admin.post(address, {"tags": "P-4"}))["tags"]


def test_a_new_machine_counts_only_from_its_own_day(admin, pump, travel):
    travel("2024-03-11")
    admin.post(reverse("asset-copy", args=[pump.pk]), {"tags": "P-2", "installed_date": "2024-03-01"})

    assert analysis_of(Asset.objects.get(tag="P-2"))["operating_hours"] == 240
