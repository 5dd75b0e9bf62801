"""A log of states, such as a controller writes: each row says what the machine does from then on."""

import bisect
import itertools
from collections import defaultdict
from operator import attrgetter

from django.utils.translation import gettext as _

from plant.transfer.choices import Rejected
from plant.transfer.columns.log.timing import has_times_of_day
from plant.transfer.columns.mapping import Mapped
from plant.transfer.rulings import Rulings

from .row import Log, LogRow, Running, machine_of, numbers_of

# In a log of states, at least this share of the rows say that the machine runs again.
MIN_RUNNING = 0.1


def may_be_states(mapped: Mapped) -> bool:
    """Tell whether the rows have a time of day, but neither an end nor a duration."""
    return has_times_of_day(mapped.columns) and not mapped.columns.keys() & {"end", "end_time", "hours"}


def end_each_state_at_the_next(log: Log, mapped: Mapped, rejected: list[Rejected], rulings: Rulings) -> None:
    """Give each stop the start of its machine's next row as its end.

    A machine's last state keeps an unknown length, because the file does not say when it was exported.
    """
    if not may_be_states(mapped) or not log.rows or any(row.end for row in log.rows):
        return
    has_running_rows = len(log.running) >= MIN_RUNNING * (len(log.rows) + len(log.running))
    if not has_running_rows and not rulings.answer("states"):
        return
    text = _("This is a log of states: its rows have no end, and some say that the machine runs again.")
    if rulings.conclude("states", text, numbers_of(log.rows), usually="until_next") != "until_next":
        return
    rejected_numbers = sorted(each.row for each in rejected)
    for states in _states_by_machine(log):
        _end_at_the_next(states, rejected_numbers)


def _states_by_machine(log: Log) -> list[list[LogRow | Running]]:
    """List each machine's rows in order of time."""
    machines: dict[tuple[str, str], list[LogRow | Running]] = defaultdict(list)
    for state in sorted(log.every_row, key=attrgetter("row")):
        machines[machine_of(state)].append(state)
    for states in machines.values():
        # Rows of the same second keep their order, and a file with the newest row first has that reversed.
        if states[0].start > states[-1].start:
            states.reverse()
        states.sort(key=attrgetter("start"))
    return list(machines.values())


def _end_at_the_next(states: list[LogRow | Running], rejected_numbers: list[int]) -> None:
    for state, following in itertools.pairwise(states):
        if not isinstance(state, LogRow) or state.date_only or state.still_down:
            continue
        # A rejected row between the two may have been the one that ended this state.
        if bisect.bisect(rejected_numbers, state.row) == bisect.bisect(rejected_numbers, following.row):
            state.end = following.start
