"""Undoes all that one import did, but leaves alone what people have done since."""

from collections.abc import Callable
from typing import Any

from django.apps import apps
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from plant.assets.models import Asset, Holiday, MeterReading, Site
from plant.assets.services import sites, spans, tree
from plant.assets.signals import lock_site, touch
from plant.downtime.differences import Differences, EventDifferences, stored_value
from plant.downtime.models import Event, FailureMode
from plant.downtime.services.modes import delete_unused
from plant.downtime.services.undoing import undo_corrections
from plant.history.tracking import save_changes

from .effects import Effects

MAX_NAMED_ASSETS = 20
# These records are simply deleted. Each is given with the field that leads to the asset whose figures it affects.
DELETED_MODELS = ((Event, "asset"), (MeterReading, "machine"), (Holiday, "site__root"))


def undo_effects(
    effects: Effects, site_ids: list[int], take_back: Callable[[Effects], list[str]]
) -> list[str]:
    """Undo an import, and say in sentences what had to stay. `take_back` is the importer's own part of it."""
    existing_ids = Site.objects.filter(pk__in=site_ids).order_by("pk").values_list("pk", flat=True)
    locked_sites = [lock_site(pk) for pk in existing_ids]
    # This is asked first, because changing events back can widen the spans.
    with_same_spans = [site for site in locked_sites if effects.spans_are_as_it_left_them(site)]

    for model, asset_field in DELETED_MODELS:
        touch(*Asset.objects.filter(pk__in=effects.added_of(model).values(asset_field)))
        effects.added_of(model).delete()
    remarks = _change_records_back(effects)
    remarks += take_back(effects)
    delete_unused(effects.added_of(FailureMode).filter(events=None))

    for site in locked_sites:
        if effects.changed_spans_of(site):
            remarks += _restore_spans(effects, site, are_unchanged=site in with_same_spans)
    return remarks + _delete_unused_assets(effects)


def _change_records_back(effects: Effects) -> list[str]:
    """Events go back all at once, since there may be thousands. Other records go one by one, the last first."""
    of_events, of_others = [], []
    for model_label, pk, differences in effects.changed:
        if model_label == Event._meta.label:
            of_events.append(EventDifferences(pk, differences))
        else:
            of_others.append((apps.get_model(model_label), pk, differences))
    remarks = undo_corrections(corrections=of_events).remarks
    for model, pk, differences in reversed(of_others):
        remarks += _change_back(model, pk, differences)
    return remarks


def _change_back(model: Any, pk: int, differences: Differences) -> list[str]:
    record = model.objects.filter(pk=pk).first()
    if record is None:
        return []
    changes = {}
    for name, (before, after) in differences.items():
        if stored_value(record, name) != after:
            continue  # someone has edited this field since
        field = model._meta.get_field(name)
        if field.is_relation:
            changes[name] = field.related_model.objects.filter(pk=before).first()
        else:
            changes[name] = field.to_python(before)
    try:
        if model is Site:
            sites.update_site(site=record, **changes)
        elif model is Asset:
            tree.update_asset(asset=record, **changes)
        else:
            save_changes(record, changes, version=None)
    except ValidationError as error:
        remark = _("%(record)s could not be changed back: %(reason)s")
        return [remark % {"record": record, "reason": " ".join(error.messages)}]
    return []


def _restore_spans(effects: Effects, site: Site, *, are_unchanged: bool) -> list[str]:
    if not are_unchanged:
        remark = _(
            "The spans of records of %(site)s have changed since, and stay as they are. "
            "Check them in its settings."
        )
        return [remark % {"site": site}]
    current = list(site.spans.values_list("start", "end"))
    spans.restore_spans(site, effects.spans_before(site))
    spans.cover_stray_events(site, current)
    return []


def _delete_unused_assets(effects: Effects) -> list[str]:
    kept = tree.delete_unused(list(effects.added_of(Asset)))
    if not kept:
        return []
    remark = _("These assets stay, because other records now depend on them: %(assets)s.")
    return [remark % {"assets": ", ".join(asset.tag for asset in kept[:MAX_NAMED_ASSETS])}]
