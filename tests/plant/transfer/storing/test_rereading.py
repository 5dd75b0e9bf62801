"""A row that an earlier import read in another way is not added again."""

from plant.assets.services.tree import add_asset
from plant.downtime.models import Event
from plant.transfer.models import Import
from tests.records import log, run


def test_rows_that_the_first_release_read_otherwise(site, imported):
    text = "Work center,Machine,Start,Hours,Issue,Remark\nW1,01,2024-03-01 08:00,1,Roll worn,DONE\n"
    first = Import.objects.get(pk=imported(text)["import"])
    run("undo_import", first.pk)
    machine = add_asset(parent=site.asset, level="machine", name="01")
    event = log(machine, "2024-03-01T08:00", 1, description="DONE")
    effects = {"added": {"downtime.Event": [event.pk]}}
    Import.objects.create(
        state="done", site_ids=[site.pk], summary={"shape": first.summary["shape"]}, effects=effects
    )

    answer = imported(text + "W2,01,2024-03-02 08:00,1,Jam,OPEN\nW1,01,2024-04-01 08:00,1,Roll worn,DONE")

    assert (answer["imported"], answer["duplicates"]) == (2, 1)
    assert "An earlier import read these rows differently" in " ".join(answer["remarks"])


def test_a_longer_file_that_shows_more_about_its_first_rows(site, imported):
    text = "Equipment,Machine,Start,Hours,Problem\nLOOM,1,2024-03-01 08:00,1,Reed\nWINDER,1,2024-03-02 08:00,1,Belt\n"
    imported(text)

    answer = imported(text + "LOOM,2,2024-03-01 08:00,2,Air\n")

    assert (answer["imported"], answer["duplicates"], Event.objects.count()) == (1, 2, 3)


def test_other_answers_for_the_same_rows(site, imported):
    text = "Machine,Start,Hours,Type\nA,2024-03-01 08:00,1,Z1"
    imported(text, "--kind", "Z1=breakdown")
    assert imported(text, "--kind", "Z1=planned")["imported"] == 0


def test_another_stop_on_the_same_bare_date_is_new(site, imported):
    header = "Machine,Date,Hours,Type,Problem\n"
    imported(header + "A,2024-03-01,1,CM,\nA,2024-03-02,1,CM,Belt")
    assert imported(header + "A,2024-03-01,1,PM,\nA,2024-03-02,1,CM,Motor")["imported"] == 2
