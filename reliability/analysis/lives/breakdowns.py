"""From logged stops to breakdowns: those that lie within the records, joined where they overlap."""

from dataclasses import dataclass

from plant.downtime.clock import Placed

# A stretch of time in which an asset was in service and its log was kept, in seconds since 1970.
Window = tuple[float, float]


@dataclass(slots=True)
class Breakdown:
    """One or more logged breakdowns that overlap or touch. Those with only a date are never joined."""

    # These three are in seconds since 1970. It counts at the moment `at`, and lasts from `start` to `end`.
    at: float
    start: float
    end: float
    parts: list[Placed]
    date_only: bool
    still_down: bool
    has_end: bool

    @property
    def length_known(self) -> bool:
        return self.has_end and not self.still_down

    def take_in(self, placed: Placed) -> None:
        self.end = max(self.end, placed.end)
        self.parts.append(placed)
        self.still_down |= placed.stop.still_down
        self.has_end |= placed.stop.end is not None


def merged(logged: list[Placed]) -> list[Breakdown]:
    """Joins the logged breakdowns that overlap or touch. They must be in order of time."""
    breakdowns: list[Breakdown] = []
    last_timed: Breakdown | None = None
    for placed in logged:
        stop = placed.stop
        if last_timed and not stop.date_only and placed.start <= last_timed.end:
            last_timed.take_in(placed)
            continue
        has_end = stop.end is not None
        breakdown = Breakdown(
            placed.at, placed.start, placed.end, [placed], stop.date_only, stop.still_down, has_end
        )
        breakdowns.append(breakdown)
        if not stop.date_only:
            last_timed = breakdown
    return breakdowns


def inside(windows: list[Window], stops: list[Placed]) -> list[Placed]:
    """The stops that start within the windows, in order of time."""
    kept = []
    for placed in stops:
        within = _within(windows, placed)
        if within:
            kept.append(within)
    return sorted(kept, key=lambda placed: placed.at)


def _within(windows: list[Window], placed: Placed) -> Placed | None:
    """A stop with only a date need only share its day with a window. It is then moved into that window."""
    for start, end in windows:
        if not placed.stop.date_only:
            if start <= placed.at <= end:
                return placed
        elif placed.stop.start < max(end, start + 1) and placed.latest >= start:
            return placed._replace(at=min(max(placed.at, start), end))
    return None
