from django.urls import reverse

from plant.downtime.models import Event
from reliability.rcm.models import Entry
from reliability.rcm.pages.worksheets import Worksheets
from tests.forms import submit
from tests.records import log, text_of
from tests.studies import decided


def test_equal_rpns_share_a_rank_and_a_high_severity_stands_out(engineer, pump, seal):
    for mode, ratings in {"A": (10, 1, 1), "B": (4, 5, 6), "C": (6, 5, 4)}.items():
        entry = decided(
            seal, {}, mode=mode, **dict(zip(("severity", "occurrence", "detection"), ratings, strict=True))
        )

    assert [(row.entry.mode.name, row.rank) for row in Worksheets(entry.study).ranked] == [
        ("C", 1),
        ("B", 1),
        ("A", 3),
    ]
    assert "whatever their rank: Seal: A" in text_of(engineer.get(reverse("rcm-fmea", args=[pump.pk])))


def test_a_manager_reads_and_cannot_answer(signed_in, pump, seal):
    entry, manager = decided(seal, {}), signed_in("manager")
    assert "will the operators notice" in text_of(manager.get(entry.get_absolute_url()))
    assert (
        manager.post(
            reverse("rcm-answer", args=[entry.pk]), {"question": "evident", "answer": "no"}
        ).status_code
        == 403
    )


def test_deleting_a_row_leaves_its_breakdowns_in_the_log(engineer, seal):
    log(seal, "2024-02-01T08:00", 1, failure_mode="Leaks")
    entry = decided(seal, {})

    submit(engineer, reverse("rcm-entry", args=[entry.pk]), "Delete")

    assert not Entry.objects.exists()
    assert Event.objects.get().failure_mode.name == "Leaks"
