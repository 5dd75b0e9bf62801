"""What the rows of a log are read into."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import NamedTuple

from plant.downtime.details import DetailValue


@dataclass(slots=True)
class LogRow:
    """An event that is not stored yet. The steps after reading change it in place, because copies would be slow."""

    # Its number in the file.
    row: int
    # The key of its site.
    site: str
    asset: str
    asset_name: str
    component: str
    kind: str
    start: datetime
    end: datetime | None
    date_only: bool
    still_down: bool
    # Whether the duration differs from end minus start.
    disagrees: bool
    # What the column of durations says, in seconds.
    stated_seconds: float | None
    # Whether the machine stopped, where a column says so.
    stopped: bool | None
    failure_mode: str
    # The details that the file has a column for, by name.
    details: dict[str, DetailValue]
    # The currencies of its amounts, as the file writes them.
    currencies: tuple[str, ...]
    withdrawal_reason: str
    # In a row of Rawat's own export, the text that names its event.
    identity: str
    ticket_closed: datetime | None
    # Whether it began after midnight, but the file gave it the date on which its shift began.
    was_moved_a_day: bool
    ran_on: bool = False

    @property
    def description(self) -> str:
        return str(self.details.get("description", ""))

    @property
    def cause(self) -> str:
        return str(self.details.get("cause", ""))

    @property
    def seconds(self) -> float | None:
        return None if self.end is None else (self.end - self.start).total_seconds()

    @property
    def hours(self) -> float | None:
        return None if self.end is None else (self.end - self.start).total_seconds() / 3600

    @property
    def has_words(self) -> bool:
        """Whether any text says what happened."""
        action = self.details.get("action")
        return bool(self.description or self.failure_mode or self.cause or action or self.component)

    def end_at(self, end: datetime | None) -> None:
        """Replace an end that was really that of the ticket. The old end is kept as the ticket's closing time."""
        if self.end is not None and self.end > self.start and not self.date_only:
            self.ticket_closed = self.ticket_closed or self.end
        self.end = end
        self.disagrees = self.still_down = False


class Running(NamedTuple):
    """A row that says that the machine ran. It is no event, but it shows that the log was kept then."""

    row: int
    site: str
    asset: str
    start: datetime
    end: datetime | None


@dataclass(frozen=True)
class Code:
    """A value in the file, such as PM01, that decides the kind of the rows that have it."""

    value: str
    kind: str
    # Whether the kind is known or was given, and is not just proposed.
    is_sure: bool
    count: int
    examples: tuple[int, ...]


class Gap(NamedTuple):
    """Time in which a site's log was not kept."""

    site: str
    start: datetime
    end: datetime

    @property
    def length(self) -> timedelta:
        return self.end - self.start


@dataclass
class Log:
    """All that was read from a file."""

    rows: list[LogRow]
    running: list[Running] = field(default_factory=list)
    codes: list[Code] = field(default_factory=list)
    # Whether any column tells breakdowns from other rows.
    has_kinds: bool = False
    gaps: list[Gap] = field(default_factory=list)

    @property
    def every_row(self) -> list[LogRow | Running]:
        return [*self.rows, *self.running]


def by_machine(rows: Iterable[LogRow]) -> dict[tuple[str, str], list[LogRow]]:
    """Group the rows by their site and machine, keeping the file's order."""
    machines = defaultdict(list)
    for row in rows:
        machines[machine_of(row)].append(row)
    return machines


def machine_of(row: LogRow | Running) -> tuple[str, str]:
    return row.site, row.asset.casefold()


def length_of(row: LogRow) -> float:
    """Give end minus start in seconds, or zero for a row without an end."""
    return row.seconds or 0


def numbers_of(rows: Iterable[LogRow]) -> list[int]:
    """List the rows' numbers in the file."""
    return sorted(row.row for row in rows)
