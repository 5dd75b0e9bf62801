from django.urls import reverse

from reliability.rcm import services
from reliability.rcm.models import Entry, Function, FunctionalFailure, Subsystem
from tests.forms import submit
from tests.records import errors_of, text_of
from tests.studies import decided


def test_an_output_links_to_the_subsystem_that_takes_it_in(engineer, pump, study):
    address = reverse("rcm-subsystem-add", args=[pump.pk])
    assert list(errors_of(submit(engineer, address, name=" "))) == ["name"]

    submit(engineer, address, name="Drive", inputs="Power", outputs="Torque\r\nHeat")
    page = submit(engineer, address, name="Wet end", inputs="torque", outputs="Flow")
    assert "Power Drive Torque to Wet end Heat torque from Drive Wet end Flow" in text_of(page)


def test_functions_and_their_failures_are_numbered_and_outlast_their_subsystem(engineer, pump, study):
    drive = services.save_piece(piece=Subsystem(study=study), name="Drive")
    for text in ("Pump water", "Stay dry"):
        submit(engineer, reverse("rcm-function-add", args=[pump.pk]), text=text, subsystem=drive.pk)
    address = f"{reverse('rcm-failure-add', args=[pump.pk])}?function={Function.objects.last().pk}"
    for text in ("Drips", "Bursts"):
        submit(engineer, address, text=text)

    page = text_of(submit(engineer, reverse("rcm-subsystem", args=[pump.pk, drive.pk]), "Delete"))
    assert "1 Pump water Add a failure 2 Stay dry 2A Drips 2B Bursts" in page


def test_a_failure_cannot_belong_to_another_studys_function(engineer, failure, twin):
    services.start_study(machine=twin)
    page = submit(
        engineer, reverse("rcm-failure-add", args=[twin.pk]), function=failure.function_id, text="A"
    )
    assert list(errors_of(page)) == ["function"]


def test_deleting_a_function_keeps_its_failure_modes(engineer, pump, seal, failure):
    decided(seal, {}, failure=failure)
    submit(engineer, reverse("rcm-function", args=[pump.pk, failure.function_id]), "Delete")

    assert (FunctionalFailure.objects.count(), Entry.objects.get().failure) == (0, None)


def test_the_matrix_keeps_each_tick_that_it_offers_and_no_other(engineer, pump, seal, study, failure, twin):
    def ticked(**typed):
        page = submit(engineer, study.get_absolute_url(), "Save the ticks", **typed)
        return [row.name for row in page.context["sheet"].component_matrix if row.cells[0].ticked]

    decided(pump, {}, mode="Trips")
    assert ticked(**{f"failure_{failure.pk}": [seal.pk, pump.pk, twin.pk]}) == ["Pump", "Seal"]
    assert (ticked(), FunctionalFailure.objects.get().component_ids) == (["Pump", "Seal"], [pump.pk, seal.pk])
    assert ticked(**{f"failure_{failure.pk}": []}) == []
