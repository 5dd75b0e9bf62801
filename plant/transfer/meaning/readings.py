"""From a mapped table to hour-meter readings."""

from dataclasses import dataclass
from datetime import datetime

from django.utils.translation import gettext as _

from plant.transfer.cells.dates import Dates, stamp_of
from plant.transfer.cells.moments import Moments
from plant.transfer.cells.numbers import Numbers
from plant.transfer.choices import CellError, Choices, Findings
from plant.transfer.columns.mapping import Mapped
from plant.transfer.formats.sheets import Cell

from .rows import SiteOf, flag_in, read_rows


@dataclass(frozen=True, slots=True)
class ReadingRow:
    """One reading of a machine's hour meter."""

    row: int
    site: str
    asset: str
    at: datetime
    hours: float
    new_meter: bool


def read_readings(mapped: Mapped, choices: Choices, findings: Findings, site_of: SiteOf) -> list[ReadingRow]:
    """The readings of the accepted rows."""
    dates = Dates(mapped.cells("at"), choices, findings)
    moments = Moments(dates, mapped.cells("at"), mapped.cells("at_time"))
    # A meter's thousands are as likely as three decimals, so the separator is no guide here.
    numbers = Numbers(mapped.label("hours"), mapped.cells("hours"), choices, findings)

    def has_date(cells: list[Cell]) -> bool:
        return stamp_of(mapped.cell(cells, "at")) is not None

    def read(number: int, cells: list[Cell]) -> ReadingRow | None:
        site = site_of(mapped.name(cells, "site"))
        if site is None:
            return None
        site_key, zone = site
        moment = moments.read(mapped.cell(cells, "at"), mapped.cell(cells, "at_time"))
        asset = mapped.name(cells, "asset") or choices.asset
        hours = numbers.read(mapped.cell(cells, "hours"))
        if not asset:
            raise CellError(_("The row names no asset."))
        if moment.day is None:
            raise CellError(_("The row has no date."))
        if hours is None:
            raise CellError(_("The row has no reading."))
        return ReadingRow(
            row=number,
            site=site_key,
            asset=asset,
            at=moment.at(zone),
            hours=float(hours),
            new_meter=bool(flag_in(mapped.cell(cells, "new_meter"))),
        )

    return read_rows(mapped, findings, read, is_anchored=has_date, amounts=("hours",))
