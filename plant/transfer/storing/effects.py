"""What an import did, in the form in which it is stored so that it can be undone."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from django.db import models

from plant.assets.models import Site


@dataclass
class Effects:
    # The ids of the records that it added, by the label of their model.
    added: dict[str, list[int]] = field(default_factory=dict)
    # In order: a model's label, an id, and for each field its value before and after.
    changed: list[tuple[str, int, dict[str, tuple[Any, Any]]]] = field(default_factory=list)
    # For each site's id, its spans before and after.
    spans: dict[str, dict[str, list[list[str | None]]]] = field(default_factory=dict)

    def add(self, *records: models.Model) -> None:
        for record in records:
            self.add_ids(type(record), [record.pk])

    def add_ids(self, model: type[models.Model], ids: list[int]) -> None:
        self.added.setdefault(model._meta.label, []).extend(ids)

    def added_of(self, model: Any) -> Any:
        """Those of the added records that are still there."""
        return model.objects.filter(pk__in=self.added.get(model._meta.label, []))

    def change(self, before: models.Model, after: models.Model, names: list[str]) -> None:
        values = {name: (stored_value(before, name), stored_value(after, name)) for name in names}
        if differing := {name: pair for name, pair in values.items() if pair[0] != pair[1]}:
            self.changed.append((after._meta.label, after.pk, differing))

    def note_spans(self, site: Site, when: str) -> None:
        self.spans.setdefault(str(site.pk), {})[when] = spans_of(site)


def spans_of(site: Site) -> list[list[str | None]]:
    return [
        [at.isoformat() if at else None for at in span] for span in site.spans.values_list("start", "end")
    ]


def stored_value(record: models.Model, name: str) -> Any:
    value = getattr(record, record._meta.get_field(name).attname)  # type: ignore[union-attr]
    if isinstance(value, datetime):
        return value.isoformat()
    return value if value is None or isinstance(value, int | float) else str(value)
