"""Imports spare parts, where they fit, and their stock."""

import copy
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from plant.assets.models import Asset
from plant.assets.names import key_of
from plant.history.tracking import check_fields, saved
from plant.pages import formats
from plant.transfer.cells.quantities import same_unit
from plant.transfer.choices import CellError, quoted
from plant.transfer.meaning.parts import PartRow, read_parts
from plant.transfer.storing.base import Importer, Progress
from plant.transfer.storing.effects import Effects

from .models import Fit, Move, Movement, Part
from .quantities import Quantity, exact_price, exact_quantity, json_number

CHUNK = 2000


@dataclass
class _Planned:
    """A part may take several rows, one for each asset that it fits."""

    row: PartRow
    stored: Part | None
    values: dict[str, Any] = field(default_factory=dict)
    fits: dict[Asset, Quantity | None] = field(default_factory=dict)
    stock: Quantity | None = None

    @property
    def stored_fits(self) -> dict[int, Fit]:
        return {fit.asset_id: fit for fit in self.stored.fits.all()} if self.stored else {}

    @property
    def is_counted(self) -> bool:
        return self.stock is not None and not (
            self.stored and self.stored.is_known and self.stored.stock == self.stock
        )

    @property
    def changes_unit(self) -> bool:
        if not (self.stored and self.stored.unit and "unit" in self.values):
            return False
        return not same_unit(self.stored.unit, self.values["unit"])

    @property
    def is_changed(self) -> bool:
        fits = self.stored_fits
        return (
            self.stored is None
            or self.is_counted
            or any(getattr(self.stored, name) != value for name, value in self.values.items())
            or any(
                asset.pk not in fits or count not in (None, fits[asset.pk].quantity)
                for asset, count in self.fits.items()
            )
        )


class PartsImporter(Importer):
    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self._planned: dict[tuple[str, str], _Planned] = {}

    def plan(self) -> None:
        rows = read_parts(self.mapped, self.choices, self.findings, self.choose_sites())
        assets = self.assets_by_site()
        stored = {
            (key, part.key): part
            for key, site in self.sites.items()
            for part in Part.objects.filter(site=site.pk or 0).with_stock().prefetch_related("fits")
        }
        for row in self.in_their_sites_currency(rows):
            with self.rejecting(row.row):
                key = (row.site, key_of(row.name))
                fits = assets[row.site].find_several(row.fits) if row.fits else []
                planned = self._planned.get(key) or _Planned(row, stored.get(key))
                values = _as_stored(row.values)
                _check(row, values, fits, planned)
                planned.fits |= _quantities(row, fits, planned)
                planned.values = values | planned.values
                if row.stock is not None:
                    planned.stock = exact_quantity(row.stock)
                self._planned[key] = planned
        self.added = sum(each.stored is None for each in self._planned.values())
        self.updated = sum(each.is_changed for each in self._planned.values()) - self.added
        self.duplicates = len(self._planned) - self.added - self.updated
        if recounted := sum(
            bool(each.stored and each.stored.is_known and each.is_counted) for each in self._planned.values()
        ):
            remark = _(
                "The file's stock is taken as today's count, and replaces the ledger's for this many parts: %(count)s."
            )
            self.findings.remark(remark % {"count": recounted})
        if names := [each.row.name for each in self._planned.values() if each.changes_unit]:
            remark = _(
                "These parts get another unit, so check their price and quantity per renewal: %(parts)s."
            )
            self.findings.remark(remark % {"parts": ", ".join(names[:20])})

    def write(self, progress: Progress) -> None:
        parts, fits, counts = [], [], []
        for (site_key, key), planned in self._planned.items():
            site, part, stored_fits = self.store_site(site_key), planned.stored, planned.stored_fits
            if part is None:
                parts.append(part := Part(site=site, name=planned.row.name, key=key, **planned.values))
            elif planned.is_changed:
                self.effects.change(
                    part, saved(copy.copy(part), planned.values, version=None), list(planned.values)
                )
            for asset, count in planned.fits.items():
                if (fit := stored_fits.get(asset.pk)) is None:
                    fits.append(Fit(site=site, part=part, asset=asset, quantity=count or 1))
                elif count:
                    self.effects.change(fit, saved(fit, {"quantity": count}, version=None), ["quantity"])
            if planned.is_counted:
                counts.append(
                    Movement(
                        site=site, part=part, kind=Move.COUNT, quantity=planned.stock or 0, note=_("Imported")
                    )
                )
        self.effects.add(*Part.objects.bulk_create(parts, CHUNK))
        self.effects.add(*Fit.objects.bulk_create(fits, CHUNK), *Movement.objects.bulk_create(counts, CHUNK))

    def headline(self) -> str:
        count = len(self._planned)
        stocked = sum(bool(each.stock) for each in self._planned.values())
        words = ngettext(
            "%(count)s part, %(stocked)s in stock.",
            "%(count)s parts, %(stocked)s of them in stock.",
            count,
        )
        return words % {"count": formats.exact(count), "stocked": formats.exact(stocked)} if count else ""

    def preview(self) -> Iterator[dict[str, Any]]:
        for planned in self._planned.values():
            values = {**(vars(planned.stored) if planned.stored else {}), **planned.values}
            price = values.get("unit_price")
            yield {
                "row": planned.row.row,
                "part": planned.row.name,
                "fits": ", ".join(asset.tag for asset in planned.fits),
                "unit_price": None if price is None else float(price),
                "lead_time_days": values.get("lead_time_days"),
                "stock": None if planned.stock is None else json_number(planned.stock),
                "unit": values.get("unit", ""),
                "duplicate": not planned.is_changed,
                "updates": planned.is_changed and planned.stored is not None,
            }

    @staticmethod
    def take_back(effects: Effects) -> list[str]:
        effects.added_of(Movement).delete()
        effects.added_of(Fit).delete()
        effects.added_of(Part).filter(movements=None).delete()
        kept = ", ".join(effects.added_of(Part).values_list("name", flat=True)[:20])
        return (
            [_("These parts stay, because their stock has moved since: %(parts)s.") % {"parts": kept}]
            if kept
            else []
        )


def _quantities(row: PartRow, fits: list[Asset], planned: _Planned) -> dict[Asset, Quantity | None]:
    listed = row.quantities * len(fits) if len(row.quantities) == 1 else row.quantities
    if len(listed) != len(fits):
        raise CellError(_("Give one quantity for all the assets that the part fits, or one for each."))
    found = {}
    for asset, count in zip(fits, listed, strict=True):
        found[asset] = exact_quantity(count) if count else planned.fits.get(asset)
    if any(planned.fits.get(asset) not in (None, count) for asset, count in found.items()):
        problem = _("%(part)s is in row %(row)s too, with another value for %(field)s.")
        raise CellError(
            problem % {"part": quoted(row.name), "row": planned.row.row, "field": quoted("per_renewal")}
        )
    return found


def _as_stored(values: dict[str, Any]) -> dict[str, Any]:
    stored = dict(values)
    if "unit_price" in stored:
        stored["unit_price"] = exact_price(stored["unit_price"])
    if "on_order" in stored:
        stored["on_order"] = exact_quantity(stored["on_order"])
    return stored


def _check(row: PartRow, values: dict[str, Any], fits: list[Asset], planned: _Planned) -> None:
    check_fields(Part(name=row.name, key="-", **values))
    if row.stock and row.stock < 0:
        raise CellError(
            _("The stock of %(part)s is below zero. Count it first.") % {"part": quoted(row.name)}
        )
    check_fields(Movement(kind=Move.COUNT, quantity=row.stock or 0))
    for quantity in set(row.quantities) - {None}:
        check_fields(Fit(quantity=quantity or 0))
    if wrong := [asset for asset in fits if not asset.is_equipment]:
        raise CellError(_("%(asset)s is not a machine.") % {"asset": wrong[0]})
    for name, value in values.items():
        earlier = planned.values.get(name)
        if value is None or earlier in (None, value) or (name == "unit" and same_unit(str(earlier), value)):
            continue
        problem = _("%(part)s is in row %(row)s too, with another value for %(field)s.")
        raise CellError(problem % {"part": quoted(row.name), "row": planned.row.row, "field": quoted(name)})
