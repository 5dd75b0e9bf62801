"""Imports spare parts, the assets that they fit, and their stock."""

import copy
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from plant.assets.models import Asset, Site
from plant.assets.names import key_of
from plant.history.tracking import check_fields, save_changes
from plant.pages import formats
from plant.transfer.cells.quantities import same_unit
from plant.transfer.choices import CellError, quoted
from plant.transfer.meaning.parts import PartRow, read_parts
from plant.transfer.storing.base import Importer, Progress
from plant.transfer.storing.effects import Effects

from .models import Fit, Move, Movement, Part
from .quantities import Quantity, exact_price, exact_quantity, json_number

BATCH_SIZE = 2000
MAX_PARTS_IN_A_REMARK = 20


@dataclass
class _PlannedPart:
    """What the file says about one part. It may take several rows, such as one for each asset that it fits."""

    first_row: PartRow
    # None for a new part.
    stored: Part | None
    # The fields of `Part` that the file gives.
    values: Mapping[str, Any] = field(default_factory=dict)
    # The quantity per renewal is None if the file gives none.
    fits: dict[Asset, Quantity | None] = field(default_factory=dict)
    stock: Quantity | None = None

    def add_row(self, row: PartRow, assets: list[Asset]) -> None:
        """Takes in a row and the assets that it names. A row that is refused changes nothing."""
        values = _exact_values(row.values)
        _check_row(row, values, assets)
        self._check_agrees_with_earlier_rows(row, values)
        self.fits |= self._fits_in(row, assets)
        self.values = {**values, **self.values}
        if row.stock is not None:
            self.stock = exact_quantity(row.stock)

    def _check_agrees_with_earlier_rows(self, row: PartRow, values: Mapping[str, Any]) -> None:
        for name, value in values.items():
            earlier = self.values.get(name)
            if value is None or earlier is None or value == earlier:
                continue
            if name == "unit" and same_unit(earlier, value):
                continue
            raise self._disagreement(row, name)

    def _fits_in(self, row: PartRow, assets: list[Asset]) -> dict[Asset, Quantity | None]:
        quantities = row.quantities
        if len(quantities) == 1:
            quantities = quantities * len(assets)
        if len(quantities) != len(assets):
            raise CellError(_("Give one quantity for all the assets that the part fits, or one for each."))

        fits = {}
        for asset, quantity in zip(assets, quantities, strict=True):
            fits[asset] = exact_quantity(quantity) if quantity else self.fits.get(asset)
        for asset, per_renewal in fits.items():
            earlier = self.fits.get(asset)
            if earlier is not None and earlier != per_renewal:
                raise self._disagreement(row, "per_renewal")
        return fits

    def _disagreement(self, row: PartRow, column: str) -> CellError:
        problem = _("%(part)s is in row %(row)s too, with another value for %(field)s.")
        return CellError(
            problem % {"part": quoted(row.name), "row": self.first_row.row, "field": quoted(column)}
        )

    def value_after_import(self, name: str, default: Any = None) -> Any:
        """The file's value for a field, or else the stored one."""
        if name in self.values:
            return self.values[name]
        return getattr(self.stored, name, default)

    @property
    def stored_fits(self) -> dict[int, Fit]:
        """By the id of the asset."""
        if self.stored is None:
            return {}
        return {fit.asset_id: fit for fit in self.stored.fits.all()}

    @property
    def stored_stock(self) -> Quantity | None:
        """None if the part is new, or its stock is not known."""
        return self.stored.stock if self.stored and self.stored.is_known else None

    @property
    def needs_count(self) -> bool:
        """Whether the file's stock must go into the ledger, as a count."""
        return self.stock is not None and self.stock != self.stored_stock

    @property
    def changes_unit(self) -> bool:
        if self.stored is None or not self.stored.unit or "unit" not in self.values:
            return False
        return not same_unit(self.stored.unit, self.values["unit"])

    @property
    def changes_fits(self) -> bool:
        stored_fits = self.stored_fits
        for asset, quantity in self.fits.items():
            stored_fit = stored_fits.get(asset.pk)
            if stored_fit is None or quantity not in (None, stored_fit.quantity):
                return True
        return False

    @property
    def is_changed(self) -> bool:
        """Whether the import has anything to store for this part."""
        if self.stored is None or self.needs_count or self.changes_fits:
            return True
        return any(getattr(self.stored, name) != value for name, value in self.values.items())


class PartsImporter(Importer):
    """Adds the parts that are new, and updates the others. A part is known by its site and its name."""

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        # By the key of the site's tag, and the key of the part's name.
        self._planned: dict[tuple[str, str], _PlannedPart] = {}

    def plan(self) -> None:
        rows = read_parts(self.mapped, self.choices, self.findings, self.choose_sites())
        assets_by_site = self.assets_by_site()
        stored_parts = self._stored_parts()
        for row in self.in_their_sites_currency(rows):
            with self.rejecting(row.row):
                key = (row.site, key_of(row.name))
                assets = assets_by_site[row.site].find_several(row.fits) if row.fits else []
                planned = self._planned.get(key)
                if planned is None:
                    planned = _PlannedPart(row, stored_parts.get(key))
                planned.add_row(row, assets)
                self._planned[key] = planned
        self._count_outcomes()
        self._remark_on_replaced_stock()
        self._remark_on_changed_units()

    def _stored_parts(self) -> dict[tuple[str, str], Part]:
        parts = {}
        for site_key, site in self.sites.items():
            for part in Part.objects.filter(site=site.pk or 0).with_stock().prefetch_related("fits"):
                parts[site_key, part.key] = part
        return parts

    def _count_outcomes(self) -> None:
        self.added = self.updated = self.duplicates = 0
        for planned in self._planned.values():
            if planned.stored is None:
                self.added += 1
            elif planned.is_changed:
                self.updated += 1
            else:
                self.duplicates += 1

    def _remark_on_replaced_stock(self) -> None:
        count = 0
        for planned in self._planned.values():
            if planned.needs_count and planned.stored_stock is not None:
                count += 1
        if count:
            remark = _(
                "The file's stock is taken as today's count. It replaces the stock in the ledger for this many "
                "parts: %(count)s."
            )
            self.findings.remark(remark % {"count": count})

    def _remark_on_changed_units(self) -> None:
        names = [planned.first_row.name for planned in self._planned.values() if planned.changes_unit]
        if names:
            remark = _(
                "These parts get another unit, so check their price and quantity per renewal: %(parts)s."
            )
            self.findings.remark(remark % {"parts": ", ".join(names[:MAX_PARTS_IN_A_REMARK])})

    def write(self, progress: Progress) -> None:
        new_parts, new_fits, counts = [], [], []
        for (site_key, part_key), planned in self._planned.items():
            site = self.store_site(site_key)
            part = planned.stored
            if part is None:
                part = Part(site=site, name=planned.first_row.name, key=part_key, **planned.values)
                new_parts.append(part)
            elif planned.is_changed:
                updated = save_changes(copy.copy(part), planned.values, version=None)
                self.effects.change(part, updated, list(planned.values))
            new_fits += self._update_fits(site, part, planned)
            if planned.needs_count:
                stock = planned.stock or 0
                counts.append(
                    Movement(site=site, part=part, kind=Move.COUNT, quantity=stock, note=_("Imported"))
                )
        self.effects.add(*Part.objects.bulk_create(new_parts, BATCH_SIZE))
        self.effects.add(*Fit.objects.bulk_create(new_fits, BATCH_SIZE))
        self.effects.add(*Movement.objects.bulk_create(counts, BATCH_SIZE))

    def _update_fits(self, site: Site, part: Part, planned: _PlannedPart) -> list[Fit]:
        """Changes the quantities of the fits that are stored, and returns the new fits unsaved."""
        stored_fits = planned.stored_fits
        new_fits = []
        for asset, quantity in planned.fits.items():
            fit = stored_fits.get(asset.pk)
            if fit is None:
                new_fits.append(Fit(site=site, part=part, asset=asset, quantity=quantity or 1))
            elif quantity:
                updated = save_changes(fit, {"quantity": quantity}, version=None)
                self.effects.change(fit, updated, ["quantity"])
        return new_fits

    def headline(self) -> str:
        count = len(self._planned)
        if not count:
            return ""
        in_stock = [planned for planned in self._planned.values() if planned.stock]
        words = ngettext(
            "%(count)s part, %(stocked)s in stock.",
            "%(count)s parts, %(stocked)s of them in stock.",
            count,
        )
        return words % {"count": formats.exact(count), "stocked": formats.exact(len(in_stock))}

    def preview(self) -> Iterator[dict[str, Any]]:
        for planned in self._planned.values():
            price = planned.value_after_import("unit_price")
            yield {
                "row": planned.first_row.row,
                "part": planned.first_row.name,
                "fits": ", ".join(asset.tag for asset in planned.fits),
                "unit_price": None if price is None else float(price),
                "lead_time_days": planned.value_after_import("lead_time_days"),
                "stock": None if planned.stock is None else json_number(planned.stock),
                "unit": planned.value_after_import("unit", default=""),
                "duplicate": not planned.is_changed,
                "updates": planned.is_changed and planned.stored is not None,
            }

    @staticmethod
    def take_back(effects: Effects) -> list[str]:
        effects.added_of(Movement).delete()
        effects.added_of(Fit).delete()
        effects.added_of(Part).filter(movements=None).delete()
        kept = list(effects.added_of(Part).values_list("name", flat=True)[:MAX_PARTS_IN_A_REMARK])
        if not kept:
            return []
        remark = _("These parts stay, because their stock has moved since: %(parts)s.")
        return [remark % {"parts": ", ".join(kept)}]


def _exact_values(values: Mapping[str, Any]) -> Mapping[str, Any]:
    """Rounds the values as the database does, so that they can be compared with the stored ones."""
    exact = dict(values)
    if "unit_price" in exact:
        exact["unit_price"] = exact_price(exact["unit_price"])
    if "on_order" in exact:
        exact["on_order"] = exact_quantity(exact["on_order"])
    return exact


def _check_row(row: PartRow, values: Mapping[str, Any], assets: list[Asset]) -> None:
    """Checks the row against the limits of the models, on records that are never saved."""
    check_fields(Part(name=row.name, key="-", **values))
    if row.stock and row.stock < 0:
        problem = _("The stock of %(part)s is below zero. Count it first.")
        raise CellError(problem % {"part": quoted(row.name)})
    check_fields(Movement(kind=Move.COUNT, quantity=row.stock or 0))
    for quantity in set(row.quantities):
        if quantity is not None:
            check_fields(Fit(quantity=quantity))
    for asset in assets:
        if not asset.is_equipment:
            raise CellError(_("%(asset)s is not a machine.") % {"asset": asset})
