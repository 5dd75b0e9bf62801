"""Reads the stored states back as who changed what, and when."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, tzinfo
from decimal import Decimal
from typing import Any

from django.apps import apps
from django.contrib.auth import get_user_model
from django.db import models
from django.db.models import OuterRef, QuerySet, Subquery, Value
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from plant.pages import formats

from .tracking import change_model

_NOT_SHOWN = {"id", "version"}
# By model and id.
Records = dict[tuple[Any, int | None], Any]


@dataclass(frozen=True)
class Difference:
    field: str
    before: str
    after: str


@dataclass(frozen=True)
class Change:
    when: str
    who: str
    action: str
    kind: str
    record: str
    url: str | None
    differences: list[Difference]


def states_of(model: type[models.Model], **filters: Any) -> QuerySet[Any]:
    states: QuerySet[Any] = change_model(model).objects.filter(**filters)
    return states


def newest_first(*states: QuerySet[Any]) -> QuerySet[Any]:
    """Several kinds of record in one list that can be paged, and then passed to `describe`."""
    first, *others = (
        rows.annotate(model=Value(rows.model._meta.label)).values_list("model", "pgh_id", "pgh_created_at")
        for rows in states
    )
    every: QuerySet[Any] = first.union(*others, all=True)
    return every.order_by("-pgh_created_at", "-pgh_id", "model")


def describe(keys: Sequence[Any]) -> list[Change]:
    wanted = defaultdict(list)
    for label, number, _when in keys:
        wanted[label].append(number)
    pairs: dict[tuple[str, int], tuple[Any, Any]] = {}
    for label, numbers in wanted.items():
        states = apps.get_model(label).objects
        earlier = states.filter(pgh_obj=OuterRef("pgh_obj"), pgh_id__lt=OuterRef("pgh_id")).order_by(
            "-pgh_id"
        )
        found = list(
            states.filter(pgh_id__in=numbers).annotate(previous=Subquery(earlier.values("pgh_id")[:1]))
        )
        previous = states.in_bulk([state.previous for state in found if state.previous])
        pairs |= {(label, state.pgh_id): (state, previous.get(state.previous)) for state in found}
    records = _records_in(state for pair in pairs.values() for state in pair if state)
    return [_change(*pairs[label, number], records) for label, number, _when in keys]


def _records_in(states: Iterable[Any]) -> Records:
    """All that these states are of or point to, with one query for each kind."""
    keys = defaultdict(set)
    for state in states:
        keys[state.pgh_tracked_model].add(state.id)
        keys[get_user_model()].add((state.pgh_context or {}).get("user"))
        for field in state.pgh_tracked_model._meta.fields:
            if field.is_relation and (field.editable or field.name == "site"):
                keys[field.related_model].add(getattr(state, field.attname, None))
    records: Records = {}
    for model, ids in keys.items():
        fields = model._meta.fields
        # An asset's full name has its machine's in it.
        named_by = [
            "asset__machine" if each.name == "asset" else each.name for each in fields if each.is_relation
        ]
        heavy = [each.name for each in fields if isinstance(each, models.BinaryField | models.JSONField)]
        found = model._base_manager.select_related(*named_by).defer(*heavy).in_bulk(ids - {None})
        records |= {(model, pk): record for pk, record in found.items()}
    return records


def _change(state: Any, previous: Any, records: Records) -> Change:
    model = state.pgh_tracked_model
    record: Any = records.get((model, state.id))
    site_id = state.id if model._meta.label == "assets.Site" else getattr(state, "site_id", None)
    site = records.get((apps.get_model("assets.Site"), site_id))
    zone = site.zone if site else UTC

    before, after = (state, None) if state.pgh_label == "delete" else (previous, state)
    differences = []
    for field in model._meta.fields:
        if field.name in _NOT_SHOWN or not field.editable or not hasattr(state, field.attname):
            continue
        old, new = (getattr(row, field.attname) if row else None for row in (before, after))
        if old != new and (old or new or (before and after)):
            shown = (_shown(field, value, zone, records) for value in (old, new))
            differences.append(Difference(str(capfirst(field.verbose_name)), *shown))

    return Change(
        when=formats.moment(state.pgh_created_at, zone) + ("" if site else " UTC"),
        who=_author(state.pgh_context or {}, records),
        action={"insert": _("added"), "update": _("changed"), "delete": _("deleted")}[state.pgh_label],
        kind=str(model._meta.verbose_name),
        record=str(record or ""),
        url=record.get_absolute_url() if hasattr(record, "get_absolute_url") else None,
        differences=differences,
    )


def _author(context: dict[str, Any], records: Records) -> str:
    if user := records.get((get_user_model(), context.get("user"))):
        return str(user)
    if command := context.get("command"):
        return _("The %(command)s command") % {"command": command}
    return "Rawat"


def _shown(field: Any, value: Any, zone: tzinfo, records: Records) -> str:
    if value is None or value == "":
        return ""
    if field.is_relation:
        return str(records.get((field.related_model, value)) or _("(deleted)"))
    if field.choices:
        return str(dict(field.flatchoices).get(value, value))
    return _in_words(value, zone)


def _in_words(value: Any, zone: tzinfo) -> str:
    if isinstance(value, dict):
        return "; ".join(f"{key}: {_in_words(each, zone)}" for key, each in value.items())
    if isinstance(value, list):
        return ", ".join(_in_words(each, zone) for each in value)
    if isinstance(value, bool):
        return _("yes") if value else _("no")
    if isinstance(value, datetime):
        return formats.moment(value, zone)
    if isinstance(value, date):
        return formats.day(value)
    if isinstance(value, Decimal | float):
        return formats.exact(value)
    return str(value)
