"""An asset as a file gives it."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import TypedDict

from plant.assets.names import key_of
from plant.transfer.cells.moments import Moment

# "class" is a keyword, so a class cannot declare it. Its value is the name of an equipment class.
_Classed = TypedDict("_Classed", {"class": str}, total=False)


class AssetDetails(_Classed, total=False):
    """The fields of an `Asset` that a row gives."""

    name: str
    calendar: str
    needs: int
    planned_hours: float
    # These are the MONEY_FIELDS.
    cost_planned: Decimal
    cost_failure: Decimal
    labour_rate: Decimal
    lost_production_rate: Decimal
    cost_parts: Decimal


class SiteSettings(TypedDict, total=False):
    """The fields of a `Site` that its own row gives."""

    time_zone: str
    currency: str
    holiday_region: str
    about: str
    cost_ratio: float


@dataclass
class AssetRow:
    """What one row says about an asset. An empty cell leaves what is stored as it is, so it gives no key."""

    row: int
    site: str
    tag: str
    parent: str = ""
    level: str = ""
    details: AssetDetails = field(default_factory=AssetDetails)
    settings: SiteSettings = field(default_factory=SiteSettings)
    # These are not instants yet, because the site's time zone may come with the same file.
    moments: dict[str, list[Moment | None]] = field(default_factory=dict)
    closed_days: dict[date, str] = field(default_factory=dict)
    currencies: tuple[str, ...] = ()

    # The asset's place: a functional location with its name, or an area and a line.
    location: str = ""
    location_name: str = ""
    groups: tuple[str, ...] = ()
    # The component that the row names under the asset, followed by a part of that component.
    components: list["AssetRow"] = field(default_factory=list)
    # The tag is only a name, which is made unique once the whole tree is known.
    is_named_only: bool = False
    # Its class says that it is no equipment, as "Not applicable" does.
    is_classless: bool = False

    # Rawat has only inferred these, so they never overrule what someone has stored.
    is_parent_inferred: bool = False
    likely_level: str = ""
    likely_name: str = ""

    @property
    def key(self) -> str:
        return key_of(self.tag)

    @property
    def name(self) -> str:
        return self.details.get("name") or self.likely_name or self.tag

    def place_under(self, tag: str) -> None:
        """Gives the asset a parent that the file only implies."""
        self.parent, self.is_parent_inferred = tag, True
