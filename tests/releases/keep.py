"""Keeps this release's records and promises: python3 manage.py test tests/releases/keep.py"""

import json

import pytest
from django.utils import timezone

from plant import __version__
from plant.accounts.tokens import create_token
from plant.operations.users.services import create_user
from plant.transfer.choices import Choices
from plant.transfer.models import Import
from plant.transfer.services import run_import, start_import
from plant.work.models import Subscription
from plant.work.services import complete_order, raise_corrective, raise_now
from reliability.adoption.services import adopt_decision, adopt_plan
from reliability.analysis.services import leave_out, save_settings
from reliability.rcm.services import set_task
from reliability.systems.services import approve_plan
from tests.records import PASSWORD, run
from tests.releases.promises import KEPT, migration_digests, public_names
from tests.routes import whole_plant


@pytest.mark.django_db(transaction=True)
def test_keep_this_release(site, workshop, monkeypatch):
    folder = KEPT / __version__
    assert not folder.exists(), "A release is kept once. Raise the version first."
    records = whole_plant(site)
    chief = create_user(username="chief", role="admin", password=PASSWORD)
    adopt_plan(plan=approve_plan(plan=records["plan"], target=0.9, by=chief))
    task = adopt_decision(entry=set_task(entry=records["entry"], every=3, unit="weeks"))
    complete_order(order=raise_now(task=task), parts={records["spare"]: 0})
    raise_corrective(event=records["event"])
    leave_out(event=records["part"].events.earliest("start"), reason="Fitted wrongly", renewed=True)
    save_settings(
        asset=records["machine"], basis="stated", stated={"family": "weibull", "shape": 3, "scale": 900}
    )
    draft = b"Machine;Date;Minutes\nPRESS;03/04/2024;90\n"
    answered = Choices(site="WORKSHOP", date_order="dmy")
    run_import(
        record=Import(
            user=chief, subject="log", filename="done.csv", content=draft, choices=answered.as_dict()
        )
    )
    start_import(
        user=chief, subject="log", filename="draft.csv", content=draft, choices=Choices(site="WORKSHOP")
    )
    monkeypatch.setattr("secrets.token_urlsafe", lambda size: "kept-for-the-tests")
    token = create_token(user=chief, name="Kept for the tests")
    Subscription.objects.create(user=chief, language="id")
    run("reassess")

    folder.mkdir()
    run("backup", folder / "backup.zip")
    promises = {
        "kept": timezone.now().isoformat(),
        "token": token,
        "migrations": migration_digests(),
        "names": public_names(),
    }
    (folder / "promises.json").write_text(json.dumps(promises, indent=0) + "\n")
    assert (folder / "backup.zip").stat().st_size < 500_000
