"""An asset as a file gives it."""

from dataclasses import dataclass, field
from datetime import date
from typing import Any

from plant.assets.names import key_of
from plant.transfer.cells.moments import Moment


@dataclass
class AssetRow:
    """An empty cell leaves what is stored as it is, so it is in neither dictionary."""

    row: int
    site: str
    tag: str
    parent: str = ""
    level: str = ""
    details: dict[str, Any] = field(default_factory=dict)
    settings: dict[str, Any] = field(default_factory=dict)
    # The zone that these are in may come with the same file.
    moments: dict[str, list[Moment | None]] = field(default_factory=dict)
    closed_days: dict[date, str] = field(default_factory=dict)
    currencies: tuple[str, ...] = ()

    # Where the row says that it is: its functional location and that one's name, or its area and line.
    location: str = ""
    location_name: str = ""
    groups: tuple[str, ...] = ()
    # The component that the row names under it, and that one's own part.
    components: list["AssetRow"] = field(default_factory=list)
    # The tag is only a name, which is made unique once the whole tree is known.
    is_named_only: bool = False
    # Its class says that it is no equipment, as "Not applicable" does.
    is_classless: bool = False

    # What is only worked out never overrules what someone has stored.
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
        self.parent, self.is_parent_inferred = tag, True
