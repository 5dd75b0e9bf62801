import csv
import io
import re

import pytest
from django.core.management import call_command

from plant.downtime.identity import DamagedIdentityError, Identities, Identity
from plant.downtime.services.events import correct_event
from plant.server.models import InstallationMark
from tests.records import log, run
from tests.releases.promises import KEPT


def test_the_last_column_of_the_export_leads_back_to_the_event(engineer, pump, django_assert_num_queries):
    event = correct_event(event=log(pump, "2024-03-01T10:00", 1), cause="Dust")

    header, row = csv.reader(io.StringIO(engineer.get("/events/?export=csv").getvalue().decode()))

    assert header[-1] == "event"
    assert re.fullmatch("[a-z][a-z0-9-]+[a-z]", row[-1])
    with django_assert_num_queries(1):
        identities = Identities()
        assert {identities.parse(cell) for cell in (row[-1], f" {row[-1].upper()} ")} == {
            Identity(event.pk, 2)
        }


@pytest.mark.parametrize("cell", ["", "1052", "WO-1052-1", "Rawat-jalan", "rawat mesin"])
def test_other_text_is_no_identity(db, cell):
    assert Identities().parse(cell) is None


def test_another_installations_is_none_of_ours(db):
    theirs = Identities().text_of(7, 1)
    InstallationMark.objects.all().delete()

    assert Identities().parse(theirs) is None


def test_a_slip_in_any_place_and_a_filled_down_cell_are_noticed(db):
    InstallationMark.objects.update_or_create(pk=1, defaults={"letters": "kqzvbhtm"})
    text, identities = Identities().text_of(1052, 3), Identities()
    damaged = [text.replace("-1052-", f"-{number}-") for number in range(1053, 1100)]
    damaged += [text.replace("-3-", "-4-"), text[:-6], f"{text}1"]
    for place in range(len(text)):
        damaged += [text[:place] + slip + text[place + 1 :] for slip in ("", "9", "y")]

    for cell in damaged:
        with pytest.raises(DamagedIdentityError):
            identities.parse(cell)


def test_an_old_backup_gains_a_mark_and_a_new_one_keeps_it(transactional_db, tmp_path):
    run("restore", KEPT / "1.0.0/backup.zip")
    run("backup", tmp_path / "plant.zip")
    exported = Identities().text_of(7, 1)
    call_command("flush", interactive=False, verbosity=0)

    run("restore", tmp_path / "plant.zip")

    assert Identities().parse(exported) == Identity(7, 1)
