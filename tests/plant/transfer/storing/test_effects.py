"""The JSON in which an import keeps what it did."""

import json

from plant.assets.services.tree import update_asset
from plant.downtime.models import Event
from plant.transfer.storing.effects import Effects
from tests.records import at

# In the form that the backup of release 1.0.0 has.
STORED = {
    "added": {"downtime.Event": [29, 30]},
    "changed": [["assets.Site", 2, {"currency": ["", "EUR"], "time_zone": ["UTC", "Europe/Berlin"]}]],
    "spans": {"2": {"before": [], "after": [["2024-02-29T23:00:00+00:00", None]]}},
}


def test_what_the_first_release_stored_is_read_and_written_back_unchanged():
    effects = Effects.from_json(STORED)

    [changed] = effects.changed
    assert (changed.model_label, changed.pk) == ("assets.Site", 2)
    assert changed.differences["time_zone"].before == "UTC"
    assert effects.added_ids(Event) == [29, 30]
    assert json.loads(json.dumps(effects.as_json())) == STORED


def test_an_import_that_was_undone_has_no_effects():
    assert Effects.from_json({}) == Effects()


def test_only_the_fields_that_differ_are_kept_with_the_spans(site, pump):
    effects = Effects()
    effects.note_spans(site, "before")
    effects.change(pump, update_asset(asset=pump, name="Feed pump"), ["name", "tag", "parent"])

    stored = json.loads(json.dumps(effects.as_json()))

    assert stored["changed"] == [["assets.Asset", pump.pk, {"name": ["Pump", "Feed pump"]}]]
    assert Effects.from_json(stored).spans_before(site) == [(at("2024-01-01"), None)]
