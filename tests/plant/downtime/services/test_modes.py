import pytest
from django.urls import reverse

from plant.downtime.models import Event, FailureMode
from tests.forms import submit
from tests.records import errors_of, log, text_of


@pytest.fixture(autouse=True)
def _logged(seal):
    for month, mode in enumerate(["Leaks", "Leaks", "Leaking"], 2):
        log(seal, f"2024-0{month}-01T08:00", 1, failure_mode=mode)


def page_of(name):
    return reverse("mode-edit", args=[FailureMode.objects.get(name=name).pk])


def test_a_mode_is_renamed_but_not_to_anothers_name(engineer):
    assert "Merge the two" in errors_of(submit(engineer, page_of("Leaking"), name="LEAKS"))["name"]
    assert "Weeps Works · 1 event" in text_of(submit(engineer, page_of("Leaking"), name=" Weeps "))


def test_merged_modes_count_as_one_and_can_take_the_old_name_back(engineer, seal):
    page = text_of(submit(engineer, page_of("Leaking"), into=FailureMode.objects.get(name="Leaks").pk))
    assert ("Leaks Works · 3 events" in page, "Leaking" in page) == (True, False)
    assert "Leaking" not in text_of(engineer.get(seal.get_absolute_url()))

    submit(engineer, page_of("Leaks"), name="Leaking")
    assert list(Event.objects.values_list("failure_mode__name", flat=True)) == ["Leaking"] * 3


def test_a_mode_cannot_be_merged_into_itself(engineer):
    page = submit(engineer, page_of("Leaks"), into=FailureMode.objects.get(name="Leaks").pk)
    assert list(errors_of(page)) == ["into"]
