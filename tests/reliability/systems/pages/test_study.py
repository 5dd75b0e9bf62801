import pytest

from reliability.systems.feasibility.answers import Pair
from reliability.systems.models import Response
from tests.forms import submit
from tests.records import text_of


def test_answers_combine_by_geometric_mean_and_outlast_a_renamed_criterion(engineer, signed_in, line):
    address, key = f"/systems/{line.pk}/feasibility/", Pair(1, line.mill.pk, line.pumps.pk).key
    engineer.post(f"{address}criteria/", {"kept_1": "Access"})
    signed_in("manager").post(f"{address}answer/", {"name": "Planning", key: "8.0"})
    engineer.post(f"{address}answer/?another", {"name": "Night shift", key: "0.5"})

    engineer.post(f"{address}criteria/", {"kept_1": "Ease of access"})
    assert engineer.get(address).context["weights_chart"]["data"][0]["x"] == pytest.approx(
        [2 / 3, 1 / 3], rel=1e-5
    )

    engineer.post(f"{address}criteria/", {"kept_1": "Ease of access", "new_0": "Cost"})
    assert "Some pairs have no answer yet" in text_of(engineer.get(address))


def test_a_new_criterion_does_not_inherit_the_answers_about_a_removed_one(engineer, line):
    address = f"/systems/{line.pk}/feasibility/"
    submit(engineer, f"{address}answer/", **{Pair(0, 1, number).key: "9.0" for number in (2, 3, 4)})
    submit(engineer, f"{address}criteria/", kept_2="", kept_3="", kept_4="")
    page = submit(engineer, f"{address}criteria/", new_0="Cost")

    assert "The group Incomplete" in text_of(page)


def test_answers_are_stored_by_their_pair_and_can_be_deleted(engineer, line):
    address = f"/systems/{line.pk}/feasibility/answer/"
    key = f"2:{line.mill.pk}:{line.pumps.pk}"

    submit(engineer, address, **{"0:1:3": "0.25", key: "7.0"})
    assert Response.objects.get().answers == {"0:1:3": 0.25, key: 7}

    submit(engineer, address, "Delete")
    assert not Response.objects.exists()
