"""An asset as a file gives it."""

from dataclasses import dataclass, field
from datetime import date
from typing import Any

from plant.assets.names import key_of
from plant.transfer.cells.moments import Moment


@dataclass
class AssetRow:
    """What one row says about an asset. An empty cell leaves what is stored as it is, so it gives no key."""

    row: int
    site: str
    tag: str
    parent: str = ""
    level: str = ""
    # The values of fields of `Asset`, and under "class" the name of its equipment class.
    details: dict[str, Any] = field(default_factory=dict)
    # The values of fields of `Site`, if the asset is one.
    settings: dict[str, Any] = field(default_factory=dict)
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
        return str(self.details.get("name") or self.likely_name or self.tag)

    def place_under(self, tag: str) -> None:
        """Gives the asset a parent that the file only implies."""
        self.parent, self.is_parent_inferred = tag, True
