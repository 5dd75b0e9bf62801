"""What an import did, which is kept in `Import.effects` so that the import can be undone.

Release 1.0.0 stored the same shape.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Literal, NamedTuple, Self, TypeAlias, TypedDict

from django.db import models

from plant.assets.models import Site
from plant.downtime.differences import Differences, differences_between, read_differences

# The start and the end of a span of records. A span that is kept up to date has no end.
Span: TypeAlias = tuple[datetime, datetime | None]
# A list of those two in ISO 8601.
StoredSpan: TypeAlias = list[str | None]


class ChangedRecord(NamedTuple):
    """A stored record that the import changed. In JSON it is a list of the three."""

    # Such as "downtime.Event".
    model_label: str
    pk: int
    differences: Differences


class NotedSpans(TypedDict, total=False):
    """A site's spans of records before the import, and after it."""

    before: list[StoredSpan]
    after: list[StoredSpan]


class StoredEffects(TypedDict, total=False):
    """The JSON of `Effects`. It is empty before the import has run, and after it has been undone."""

    added: dict[str, list[int]]
    changed: list[ChangedRecord]
    spans: dict[str, NotedSpans]


@dataclass
class Effects:
    """Collects what an importer adds and changes."""

    # The ids of the records that it added, by the label of their model.
    added: dict[str, list[int]] = field(default_factory=dict)
    # In the order in which they were changed.
    changed: list[ChangedRecord] = field(default_factory=list)
    # By the id of the site, which JSON needs as text.
    spans: dict[str, NotedSpans] = field(default_factory=dict)

    @classmethod
    def from_json(cls, stored: StoredEffects) -> Self:
        changed = []
        for model_label, pk, differences in stored.get("changed", []):
            changed.append(ChangedRecord(model_label, pk, read_differences(differences)))
        return cls(stored.get("added", {}), changed, stored.get("spans", {}))

    def as_json(self) -> StoredEffects:
        return StoredEffects(added=self.added, changed=self.changed, spans=self.spans)

    def add(self, *records: models.Model) -> None:
        """Note that these records were added."""
        for record in records:
            self.add_ids(type(record), [record.pk])

    def add_ids(self, model: type[models.Model], ids: list[int]) -> None:
        self.added.setdefault(model._meta.label, []).extend(ids)

    def added_ids(self, model: type[models.Model]) -> list[int]:
        return self.added.get(model._meta.label, [])

    def added_of(self, model: Any) -> Any:
        """Give a query of the model's own manager, for those of the added records that still exist."""
        return model.objects.filter(pk__in=self.added_ids(model))

    def change(self, before: models.Model, after: models.Model, names: Iterable[str]) -> None:
        """Note that a record was changed, if any of the named fields differs."""
        differences = differences_between(before, after, names)
        if differences:
            self.changed.append(ChangedRecord(after._meta.label, after.pk, differences))

    def note_spans(self, site: Site, when: Literal["before", "after"]) -> None:
        """Note the site's spans of records as they are now."""
        self.spans.setdefault(str(site.pk), {})[when] = _current_spans(site)

    def changed_spans_of(self, site: Site) -> bool:
        """Tell whether the import changed the site's spans of records."""
        noted = self.spans.get(str(site.pk), {})
        return noted.get("before") != noted.get("after")

    def spans_are_as_it_left_them(self, site: Site) -> bool:
        return _current_spans(site) == self.spans.get(str(site.pk), {}).get("after")

    def spans_before(self, site: Site) -> list[Span]:
        spans = []
        for start, end in self.spans[str(site.pk)]["before"]:
            spans.append((datetime.fromisoformat(str(start)), datetime.fromisoformat(end) if end else None))
        return spans


def _current_spans(site: Site) -> list[StoredSpan]:
    spans: list[StoredSpan] = []
    for start, end in site.spans.values_list("start", "end"):
        spans.append([start.isoformat(), end.isoformat() if end else None])
    return spans
