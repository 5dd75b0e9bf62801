"""Programs that keep logging stops on one machine through the API."""

import itertools
import json
import threading
import time
import urllib.error
from datetime import datetime, timedelta
from http.client import HTTPException

from tests.processes import Visitor, eventually

COUNT = 4


class Loggers:
    """Each sends a stop again until it is acknowledged, to each of `addresses` in turn."""

    def __init__(self, token, asset):
        self.token = token
        self.asset = asset
        self.addresses = []
        self.stopping = False
        # For each logger, the ids of its stops.
        self.acknowledged = [[] for _ in range(COUNT)]
        # The HTTP statuses of the requests that failed.
        self.refusals = set()
        self.threads = [threading.Thread(target=self._run, args=[each], daemon=True) for each in range(COUNT)]
        for thread in self.threads:
            thread.start()

    def some_more(self):
        """Waits until each logger has had two more stops acknowledged."""
        wanted = [len(ids) + 2 for ids in self.acknowledged]

        def all_have_enough():
            return all(len(ids) >= count for ids, count in zip(self.acknowledged, wanted, strict=True))

        eventually(all_have_enough)

    def stop(self):
        """Returns the ids of all that were acknowledged, once none is in doubt."""
        self.stopping = True
        for thread in self.threads:
            thread.join(60)
        return list(itertools.chain(*self.acknowledged))

    def _run(self, number):
        own_ids = self.acknowledged[number]
        tries = itertools.count(number + 1)
        while not self.stopping:
            start = datetime(2024, 4, 22) + timedelta(minutes=10 * (COUNT * len(own_ids) + number))
            pk = self._send(start, next(tries))
            while pk is None:
                time.sleep(0.1)
                pk = self._send(start, next(tries))
            own_ids.append(pk)

    def _send(self, start, tries):
        body = {"asset": self.asset, "start": start.isoformat(), "hours": 0.1}
        headers = {
            "Authorization": f"Bearer {self.token}",
            "Content-Type": "application/json",
            "Idempotency-Key": body["start"],
        }
        addresses = list(self.addresses)
        if not addresses:
            return None
        visitor = Visitor(addresses[tries % len(addresses)])
        try:
            return json.load(visitor.open("/api/v1/events", json.dumps(body).encode(), **headers))["id"]
        except urllib.error.HTTPError as error:
            self.refusals.add(error.code)
        except (OSError, HTTPException):
            pass
        return None
