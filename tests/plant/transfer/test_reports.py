"""What an import prints and stores has the shapes that `reports` declares, and older shapes are still read."""

from plant.transfer.models import Import, Layout
from plant.transfer.reports import Report, StoredSummary

LOG = "Machine;Date;Minutes\nP-1;03/04/2024;90\n"
OPTIONS = ("--site", "WORKS", "--date-order", "dmy")


def keys_of(shape):
    return shape.__required_keys__ | shape.__optional_keys__


def test_a_log_prints_and_stores_the_declared_keys(imported):
    report = imported(LOG, *OPTIONS)

    summary = Import.objects.get().get_summary()
    assert report.keys() == keys_of(Report)
    assert summary.keys() == keys_of(StoredSummary) - {"undo_remarks"}
    assert (summary["imported"], summary["hours"], summary["new_assets"]) == (1, 1.5, 1)


def test_only_the_answers_that_the_next_file_needs_are_remembered(imported):
    imported(LOG, *OPTIONS)

    # The header names the unit, so that is not remembered.
    assert Layout.objects.get().answers == {"date_order": "dmy"}


def test_choices_that_were_stored_with_fewer_keys_get_the_defaults():
    choices = Import(choices={"site": "WORKS", "header_row": None, "remembered": {}}).get_choices()

    assert (choices.site, choices.header_row, choices.answers) == ("WORKS", None, {})
    assert choices.answer_to("night") == ""
