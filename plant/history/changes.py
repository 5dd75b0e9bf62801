"""Reads the history tables, and describes who changed what and when.

A *state* is one row of a history table: a copy of a record, made when it was added, changed or deleted.
pghistory adds the fields that start with `pgh_`. A list of changes is made in three steps:

    keys = newest_first(states_of(Asset, site=site), states_of(Holiday, site=site))
    changes = describe(keys[:30])
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, tzinfo
from decimal import Decimal
from typing import Any, NamedTuple

from django.apps import apps
from django.contrib.auth import get_user_model
from django.db import models
from django.db.models import OuterRef, QuerySet, Subquery, Value
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from plant.pages import formats

from .tracking import change_model

_FIELDS_NOT_SHOWN = {"id", "version"}
# Records by their model and id.
Records = dict[tuple[Any, int | None], Any]


class _Step(NamedTuple):
    """A state of a record, and the state before it. The first state of a record has none before it."""

    state: Any
    previous: Any


@dataclass(frozen=True)
class _Author:
    """Who made a change: a user or a management command. With neither, Rawat made it by itself."""

    user_id: int | None
    command: str | None

    @classmethod
    def of(cls, state: Any) -> "_Author":
        """Reads the JSON that `pghistory.context` stored with the state."""
        context = state.pgh_context or {}
        return cls(user_id=context.get("user"), command=context.get("command"))


@dataclass(frozen=True)
class Difference:
    """The old and the new value of one field, as text."""

    field: str
    before: str
    after: str


@dataclass(frozen=True)
class Change:
    """One addition, edit or deletion of a record, as text in the user's language."""

    when: str
    who: str
    action: str
    kind: str
    record: str
    url: str | None
    differences: list[Difference]


def states_of(model: type[models.Model], **filters: Any) -> QuerySet[Any]:
    """The stored states of the model's records. Filter with `pgh_obj=record` for those of one record."""
    states: QuerySet[Any] = change_model(model).objects.filter(**filters)
    return states


def newest_first(*states: QuerySet[Any]) -> QuerySet[Any]:
    """Joins the states of several models into one list of keys, which can be paged and passed to `describe`.

    A key is the label of a history table's model, the id of the state, and the time of the change.
    """
    keys = []
    for rows in states:
        labelled = rows.annotate(model=Value(rows.model._meta.label))
        keys.append(labelled.values_list("model", "pgh_id", "pgh_created_at"))
    first, *others = keys
    joined: QuerySet[Any] = first.union(*others, all=True)
    return joined.order_by("-pgh_created_at", "-pgh_id", "model")


def describe(keys: Sequence[Any]) -> list[Change]:
    """The changes for these keys from `newest_first`. The number of queries does not grow with the list."""
    ids_by_label = defaultdict(list)
    for label, state_id, _when in keys:
        ids_by_label[label].append(state_id)

    steps = {}
    for label, state_ids in ids_by_label.items():
        for step in _read_steps(apps.get_model(label), state_ids):
            steps[label, step.state.pgh_id] = step

    records = _read_records(steps.values())
    return [_describe_step(steps[label, state_id], records) for label, state_id, _when in keys]


def _read_steps(history_model: Any, state_ids: list[int]) -> list[_Step]:
    table = history_model.objects
    earlier = table.filter(pgh_obj=OuterRef("pgh_obj"), pgh_id__lt=OuterRef("pgh_id"))
    previous_id = Subquery(earlier.order_by("-pgh_id").values("pgh_id")[:1])
    states = list(table.filter(pgh_id__in=state_ids).annotate(previous=previous_id))
    previous_by_id = table.in_bulk([state.previous for state in states if state.previous])
    return [_Step(state, previous_by_id.get(state.previous)) for state in states]


def _read_records(steps: Iterable[_Step]) -> Records:
    """Reads every record that the steps mention, with one query for each model."""
    ids_by_model = defaultdict(set)
    for step in steps:
        for state in step:
            if state is None:
                continue
            for model, pk in _records_mentioned_by(state):
                ids_by_model[model].add(pk)

    records: Records = {}
    for model, ids in ids_by_model.items():
        for pk, record in _query_for_names(model).in_bulk(ids - {None}).items():
            records[model, pk] = record
    return records


def _records_mentioned_by(state: Any) -> Iterator[tuple[Any, int | None]]:
    """The model and id of the record itself, of the author, and of each record that a field points to."""
    model = state.pgh_tracked_model
    yield model, state.id
    yield get_user_model(), _Author.of(state).user_id
    for field in model._meta.fields:
        # The site is never edited, but it gives the time zone.
        if field.is_relation and (field.editable or field.name == "site"):
            yield field.related_model, getattr(state, field.attname, None)


def _query_for_names(model: Any) -> QuerySet[Any]:
    """A query that loads all that `str(record)` needs, and leaves out large fields."""
    related, large = [], []
    for field in model._meta.fields:
        if field.is_relation:
            # The full name of a component includes the name of its machine.
            related.append("asset__machine" if field.name == "asset" else field.name)
        elif isinstance(field, models.BinaryField | models.JSONField):
            large.append(field.name)
    query: QuerySet[Any] = model._base_manager.select_related(*related).defer(*large)
    return query


def _describe_step(step: _Step, records: Records) -> Change:
    state = step.state
    model = state.pgh_tracked_model
    # None if the record has been deleted.
    record: Any = records.get((model, state.id))
    site = _site_of(state, records)
    zone = site.zone if site else UTC
    when = formats.moment(state.pgh_created_at, zone)
    actions = {"insert": _("added"), "update": _("changed"), "delete": _("deleted")}
    return Change(
        when=when if site else f"{when} UTC",
        who=_name_of(_Author.of(state), records),
        action=actions[state.pgh_label],
        kind=str(model._meta.verbose_name),
        record=str(record) if record else "",
        url=record.get_absolute_url() if hasattr(record, "get_absolute_url") else None,
        differences=_differences(step, zone, records),
    )


def _site_of(state: Any, records: Records) -> Any:
    """None for a record that belongs to no site, such as a user."""
    site_model = apps.get_model("assets.Site")
    site_id = state.id if state.pgh_tracked_model is site_model else getattr(state, "site_id", None)
    return records.get((site_model, site_id))


def _differences(step: _Step, zone: tzinfo, records: Records) -> list[Difference]:
    before, after = step.previous, step.state
    if step.state.pgh_label == "delete":
        before, after = step.state, None
    is_edit = before is not None and after is not None

    differences = []
    for field in _shown_fields(step.state):
        old = getattr(before, field.attname, None)
        new = getattr(after, field.attname, None)
        # An addition or a deletion lists only the fields that are filled in.
        if old != new and (is_edit or old or new):
            difference = Difference(
                field=str(capfirst(field.verbose_name)),
                before=_field_as_text(field, old, zone, records),
                after=_field_as_text(field, new, zone, records),
            )
            differences.append(difference)
    return differences


def _shown_fields(state: Any) -> Iterator[Any]:
    """The fields that a user can edit, and that the history table keeps."""
    for field in state.pgh_tracked_model._meta.fields:
        if field.editable and field.name not in _FIELDS_NOT_SHOWN and hasattr(state, field.attname):
            yield field


def _name_of(author: _Author, records: Records) -> str:
    user = records.get((get_user_model(), author.user_id))
    if user:
        return str(user)
    if author.command:
        return _("The %(command)s command") % {"command": author.command}
    return "Rawat"


def _field_as_text(field: Any, value: Any, zone: tzinfo, records: Records) -> str:
    if value is None or value == "":
        return ""
    if field.is_relation:
        related = records.get((field.related_model, value))
        return str(related) if related else _("(deleted)")
    if field.choices:
        labels = dict(field.flatchoices)
        return str(labels.get(value, value))
    return _value_as_text(value, zone)


def _value_as_text(value: Any, zone: tzinfo) -> str:
    if isinstance(value, dict):
        return "; ".join(f"{key}: {_value_as_text(item, zone)}" for key, item in value.items())
    if isinstance(value, list):
        return ", ".join(_value_as_text(item, zone) for item in value)
    if isinstance(value, bool):
        return _("yes") if value else _("no")
    if isinstance(value, datetime):
        return formats.moment(value, zone)
    if isinstance(value, date):
        return formats.day(value)
    if isinstance(value, Decimal | float):
        return formats.exact(value)
    return str(value)
