"""Takes back all that one import did, and leaves what people have done since."""

from collections.abc import Callable
from datetime import datetime
from typing import Any

from django.apps import apps
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from plant.assets.models import Asset, Holiday, MeterReading, Site
from plant.assets.services import sites, spans, tree
from plant.assets.signals import lock_site, touch
from plant.downtime.models import Event, FailureMode
from plant.downtime.services.modes import delete_unused
from plant.downtime.services.taking_back import take_back_corrections
from plant.history.tracking import saved

from .effects import Effects, spans_of, stored_value


def undo_effects(
    effects: Effects, site_ids: list[int], take_back: Callable[[Effects], list[str]]
) -> list[str]:
    """Returns what could not be taken back, in sentences."""
    locked = [
        lock_site(pk)
        for pk in Site.objects.filter(pk__in=site_ids).order_by("pk").values_list("pk", flat=True)
    ]
    untouched = {
        site.pk for site in locked if spans_of(site) == effects.spans.get(str(site.pk), {}).get("after")
    }
    remarks = []
    added = effects.added_of
    for model, asset_field in ((Event, "asset"), (MeterReading, "machine"), (Holiday, "site__root")):
        touch(*Asset.objects.filter(pk__in=added(model).values(asset_field)))
        added(model).delete()
    of_events = [(pk, values) for label, pk, values in effects.changed if label == Event._meta.label]
    remarks += take_back_corrections(of_events).remarks
    for label, pk, values in reversed(effects.changed):
        if label != Event._meta.label:
            remarks += _change_back(apps.get_model(label), pk, values)
    remarks += take_back(effects)
    delete_unused(added(FailureMode).filter(events=None))

    for site in locked:
        noted = effects.spans.get(str(site.pk))
        if noted and noted["before"] != noted["after"]:
            if site.pk in untouched:
                current = list(site.spans.values_list("start", "end"))
                spans.restore_spans(
                    site,
                    [(_instant(start), _instant(end) if end else None) for start, end in noted["before"]],
                )
                spans.cover_stray_events(site, current)
            else:
                remarks.append(
                    _(
                        "The spans of records of %(site)s have changed since, and stay as they are. Check "
                        "them in its settings."
                    )
                    % {"site": site}
                )
    if kept := tree.delete_unused(list(added(Asset))):
        remark = _("These assets stay, because other records now depend on them: %(assets)s.")
        remarks.append(remark % {"assets": ", ".join(asset.tag for asset in kept[:20])})
    return remarks


def _instant(text: str | None) -> datetime:
    return datetime.fromisoformat(str(text))


def _change_back(model: Any, pk: int, values: dict[str, Any]) -> list[str]:
    record = model.objects.filter(pk=pk).first()
    if record is None:
        return []
    changes = {}
    for name, (before, after) in values.items():
        if stored_value(record, name) == after:
            field = model._meta.get_field(name)
            changes[name] = (
                field.related_model.objects.filter(pk=before).first()
                if field.is_relation
                else field.to_python(before)
            )
    try:
        if model is Site:
            sites.update_site(site=record, **changes)
        elif model is Asset:
            tree.update_asset(asset=record, **changes)
        else:
            saved(record, changes, version=None)
    except ValidationError as error:
        return [
            _("%(record)s could not be changed back: %(reason)s")
            % {"record": record, "reason": " ".join(error.messages)}
        ]
    return []
