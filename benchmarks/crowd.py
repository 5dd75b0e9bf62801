"""Fifty signed-in users read and log at once: crowd.py [ASSETS EVENTS [SECONDS]]

It runs `serve` as it comes, and then two web servers and two workers. It exits 1 on any error or loss.
"""

import contextlib
import math
import random
import sys
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from common import machine, measured
from simulated import User, assets_at, rows, running, simulated_site

USERS = 50
# The mean pause after each request, in seconds.
THINKING = 8
# Half of the saves go to so few parts that they often meet on one machine.
BUSY_PARTS = 5
UNSETTLED = """
    SELECT count(*) FROM analysis_analysis analysis JOIN assets_asset machine ON machine.id = machine_pk
    WHERE analysis.history_version <> machine.history_version OR pool > '' AND pool_size = 0
"""
RESULTS = (
    "SELECT breakdowns, failures, repair_hours, verdict, interval FROM analysis_analysis ORDER BY asset_id"
)


def crowd(environment, addresses, seconds):
    machines, parts = assets_at(environment, "machine"), assets_at(environment, "component")
    users = [User(addresses[number % len(addresses)]) for number in range(USERS)]
    times, saved, errors, end = defaultdict(list), [], [], time.monotonic() + seconds

    def act(number):
        user, draw = users[number], random.Random(number)

        def save():
            mark = f"crowd {len(addresses)} {number} {draw.random()}"
            took = user.log(draw.choice(draw.choice([parts, parts[:BUSY_PARTS]])), draw.uniform(1, 500), mark)
            saved.append(mark)
            return took

        actions = {
            "dashboard": lambda: user.get("/"),
            "machine": lambda: user.get(f"/assets/{draw.choice(machines)}/"),
            "log": lambda: user.get("/events/"),
            "save": save,
        }
        user.connection.close()  # the server has hung up on those who signed in long ago
        while time.monotonic() + (pause := draw.expovariate(1 / THINKING)) < end:
            time.sleep(pause)
            name = draw.choice(list(actions))
            try:
                times[name].append(actions[name]())
            except Exception as error:
                errors.append(repr(error))

    with ThreadPoolExecutor(USERS) as pool:
        list(pool.map(act, range(USERS)))
    return times, saved, errors


def agree(kept_up, from_scratch):
    """The clock has run on between the two, and so has the life that each part is in."""
    return kept_up[:4] == from_scratch[:4] and math.isclose(
        kept_up[4] or 0, from_scratch[4] or 0, rel_tol=1e-3
    )


def trial(environment, commands, seconds):
    with contextlib.ExitStack() as stack:
        processes = [stack.enter_context(running(environment, *each)) for each in commands]
        addresses = [each.address for each in processes if hasattr(each, "address")]
        times, saved, errors = crowd(environment, addresses, seconds)
        ended = time.monotonic()
        while rows(environment, UNSETTLED) != [(0,)]:
            time.sleep(1)
        settled = time.monotonic() - ended
        errors += [each.output() for each in processes if "Traceback" in each.output()]
    marks = f"SELECT description FROM downtime_event WHERE description LIKE 'crowd {len(addresses)} %'"
    is_whole = sorted(saved) == sorted(mark for (mark,) in rows(environment, marks))
    kept_up = rows(environment, RESULTS)
    measured(environment, "reassess")
    differing = sum(not agree(*pair) for pair in zip(kept_up, rows(environment, RESULTS), strict=True))

    print(
        f"{len(addresses)} web server(s): {sum(map(len, times.values()))} requests, {len(errors)} errors",
        *errors[:3],
    )
    print(
        f"  {len(saved)} saves, each stored once: {is_whole}; classes settled {settled:.0f} s after the last"
    )
    print(f"  analyses that differ from those worked out from scratch: {differing}")
    for name, each in sorted(times.items()):
        print(
            f"{name}: median {1000 * np.median(each):.0f} ms, 95th percentile "
            f"{1000 * np.percentile(each, 95):.0f} ms",
            flush=True,
        )
    return is_whole and not errors and not differing


if __name__ == "__main__":
    assets, events, seconds = [*map(int, sys.argv[1:]), *(10_000, 1_000_000, 180)[len(sys.argv) - 1 :]]
    print(machine())
    shapes = [("serve", "--port", 0)], 2 * [("serve", "--port", 0, "--no-worker"), ("worker",)]
    with simulated_site(assets, events) as environment:
        passed = [trial(environment, commands, seconds) for commands in shapes]
    sys.exit(not all(passed))
