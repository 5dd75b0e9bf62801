from decimal import Decimal

import pytest
from django.urls import reverse

from plant.stores.models import Fit, Part
from plant.stores.services import save_part
from tests.forms import submit
from tests.records import errors_of, text_of


@pytest.fixture
def kit(site):
    return save_part(part=Part(site=site), name="Kit", on_order=8)


def test_a_new_part_is_sized_from_what_was_typed(engineer, site):
    typed = {"unit_price": "12,50", "order_cost": 50, "lead_time_days": 20, "yearly_use": 40}
    page = text_of(submit(engineer, reverse("part-add"), name="Belt", **typed))

    assert Part.objects.get(site=site).unit_price == Decimal("12.50")
    # sqrt(2 × 40 × 50 / (0.2 × 12.5)) is 40. A Poisson law with mean 2.19 has 93% up to 4 and 98% up to 5.
    assert all(words in page for words in ("Order quantity 40 ", "Reorder at 5 "))


@pytest.mark.parametrize(
    ("field", "text"), [("name", "KIT"), ("unit_price", "-1"), ("service_percent", "100")]
)
def test_a_part_that_cannot_be_is_refused(engineer, kit, field, text):
    assert list(errors_of(submit(engineer, reverse("part-add"), **{"name": "Belt", field: text}))) == [field]


def test_a_part_is_fitted_to_equipment_changed_and_taken_off(engineer, kit, seal):
    address = reverse("part-fit", args=[kit.pk])
    assert list(errors_of(submit(engineer, address, asset_text="WORKS"))) == ["asset"]
    assert "1 × Pump (P-1) › Seal" in text_of(submit(engineer, address, asset_text="seal"))
    assert "3 × Pump (P-1) › Seal" in text_of(submit(engineer, f"{address}?asset={seal.pk}", quantity=3))

    submit(engineer, f"{address}?asset={seal.pk}", quantity=0)
    assert not Fit.objects.exists()


def test_the_ledger_gives_the_stock_and_keeps_its_part(engineer, kit):
    address = reverse("part-move", args=[kit.pk])
    assert errors_of(submit(engineer, address, quantity=0)) == {"quantity": "Only a count can be zero."}

    submit(engineer, address, kind="count", quantity=4)
    submit(engineer, address, quantity=5, note="From Acme")
    page = text_of(submit(engineer, address, kind="issue", quantity=2))
    assert all(
        words in page for words in ("Stock 7 3 on order", "\N{MINUS SIGN}2 Receipt", "From Acme +5", "= 4")
    )
    assert "This part has a ledger" in text_of(
        submit(engineer, reverse("part-edit", args=[kit.pk]), "Delete")
    )


def test_a_part_with_no_ledger_can_be_deleted(engineer, kit):
    assert "This site has no parts yet" in text_of(
        submit(engineer, reverse("part-edit", args=[kit.pk]), "Delete")
    )
