import pytest
from django.urls import reverse

from plant.assets.services.tree import retire_asset
from reliability.rcm.models import Entry, Study
from tests.forms import submit
from tests.records import errors_of, text_of
from tests.studies import DISCARD, decided


def test_the_context_is_written_and_the_study_can_be_deleted(engineer, pump, seal, study):
    address = reverse("rcm-edit", args=[pump.pk])
    assert list(errors_of(submit(engineer, address, context="x" * 4001))) == ["context"]

    page = submit(engineer, address, context="Two shifts\r\nNo standby", boundary="Flange to flange")
    assert "Two shifts No standby Boundary Flange to flange" in text_of(page)
    assert Study.objects.get().context == "Two shifts\nNo standby"

    decided(seal, DISCARD)
    assert "has no study yet" in text_of(submit(engineer, address, "Delete"))
    assert not Entry.objects.exists()


@pytest.mark.parametrize("is_replaced", [False, True])
def test_a_copy_lands_on_the_like_machines_components(engineer, pump, seal, failure, twin, is_replaced):
    decided(seal, DISCARD, failure=failure)
    decided(pump, {}, mode="Trips")
    if is_replaced:
        retire_asset(asset=pump)
    address = reverse("rcm-copy", args=[pump.pk])

    assert "Study of Spare pump" in text_of(submit(engineer, address, "Copy", machine_text="p-2"))
    copied = Entry.objects.filter(study__machine=twin)
    assert [(each.asset.tag, each.part) for each in copied] == [("P-2/Seal", ""), ("P-2", "")]
    assert "a study already" in errors_of(submit(engineer, address, "Copy", machine_text="p-2"))["machine"]
