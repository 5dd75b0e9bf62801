"""Pages, a save and reassessing, on a simulated site at a size and at a tenth of it: scale.py [ASSETS EVENTS]"""

import random
import sys
import time
from datetime import UTC, datetime, timedelta

import numpy as np
from common import machine, measured
from simulated import User, assets_at, running, simulated_site

REQUESTS, OTHER_REQUESTS = 100, 3


def timings(user, environment):
    """The 95th percentile of the busiest pages, and the median of the others."""
    machines, draw = assets_at(environment, "machine"), random.Random(1)
    parts = assets_at(environment, "component")
    # Each machine once, so that every page has to bring its analysis up to the minute first.
    unseen = iter(draw.sample(machines, len(machines)) * REQUESTS)
    today = datetime.now(UTC).date()
    days = f"since={today - timedelta(days=400)}&until={today - timedelta(days=45)}"
    busiest = {
        "Dashboard": lambda: user.get("/"),
        "A machine's page": lambda: user.get(f"/assets/{next(unseen)}/"),
        "The log": lambda: user.get("/events/"),
        "A save with its refit": lambda: user.log(draw.choice(parts), draw.uniform(1, 48)),
    }
    others = {
        "Dashboard, this month": "/?months=1",
        "Dashboard, last 12 months": "/?months=12",
        "Dashboard, from day to day": f"/?{days}",
        "Causes, last 12 months": "/dashboard/causes/?months=12",
        "Causes, all records": "/dashboard/causes/",
        "Looking ahead": "/dashboard/ahead/",
        "Data to mend": "/dashboard/data/",
        "Report, all records": "/dashboard/report/",
        "The log, searched for a word": "/events/?q=nowhere",
    }
    found = {}
    for name, request in busiest.items():
        request()
        found[f"{name}, ms"] = 1000 * np.percentile([request() for _ in range(REQUESTS)], 95)
    for name, path in others.items():
        found[f"{name}, median ms"] = 1000 * np.median([user.get(path) for _ in range(OTHER_REQUESTS)])
        assert "being reassessed" not in user.page
    return found


def at_size(assets, events):
    with simulated_site(assets, events) as environment:
        run = measured(environment, "reassess")
        with running(environment, "serve", "--port", 0) as server:
            time.sleep(30)  # after which a machine's page no longer takes its stored analysis as it is
            found = timings(User(server.address), environment)
    return {**found, "Reassessing everything, s": run.seconds, "Reassessing everything, MB": run.megabytes}


if __name__ == "__main__":
    assets, events = map(int, sys.argv[1:] or (10_000, 1_000_000))
    print(machine())
    small, large = at_size(assets // 10, events // 10), at_size(assets, events)
    print(f"{'':40}{'a tenth':>10}{f'{assets:,} / {events:,}':>22}{'ratio':>8}")
    for name in small:
        print(f"{name:40}{small[name]:10,.0f}{large[name]:22,.0f}{large[name] / small[name]:8.1f}")
