"""A log of states, such as a controller writes: each row says what the machine does from then on."""

import bisect
import itertools
from collections import defaultdict

from django.utils.translation import gettext as _

from plant.transfer.choices import Rejected
from plant.transfer.columns.mapping import Mapped
from plant.transfer.rulings import Rulings

from .row import Log, LogRow, Running, machine_of, numbers_of

# In a log of states, at least this share of the rows say that the machine runs again.
MIN_RUNNING = 0.1


def may_be_states(mapped: Mapped) -> bool:
    start = mapped.columns.get("start")
    has_times = "start_time" in mapped.columns or (start is not None and start.holds_times_of_day)
    return has_times and not mapped.columns.keys() & {"end", "end_time", "hours"}


def end_each_state_at_the_next(log: Log, mapped: Mapped, rejected: list[Rejected], rulings: Rulings) -> None:
    """A machine's last state keeps an unknown length, since the file does not say when it was exported."""
    if not may_be_states(mapped) or not log.rows or any(row.end for row in log.rows):
        return
    text = _("This is a log of states: its rows have no end, and some say that the machine runs again.")
    if len(log.running) < MIN_RUNNING * (len(log.rows) + len(log.running)) and not rulings.answer("states"):
        return
    if rulings.conclude("states", text, numbers_of(log.rows), usually="until_next") != "until_next":
        return
    machines: dict[tuple[str, str], list[LogRow | Running]] = defaultdict(list)
    for state in sorted(log.every_row, key=lambda state: state.row):
        machines[machine_of(state)].append(state)
    unread = sorted(each.row for each in rejected)
    for states in machines.values():
        # Rows of one second keep their order, which a file with the newest row first has reversed.
        if states[0].start > states[-1].start:
            states.reverse()
        states.sort(key=lambda state: state.start)
        for state, following in itertools.pairwise(states):
            # A rejected row between the two may have been the one that ended this state.
            is_next = bisect.bisect(unread, state.row) == bisect.bisect(unread, following.row)
            if is_next and isinstance(state, LogRow) and not state.date_only and not state.still_down:
                state.end = following.start
