"""Programs that keep logging stops on one machine through the API."""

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
        self.token, self.asset, self.addresses, self.stopping = token, asset, [], False
        self.acknowledged, self.refusals = [[] for _ in range(COUNT)], set()
        self.threads = [threading.Thread(target=self._run, args=[each], daemon=True) for each in range(COUNT)]
        for thread in self.threads:
            thread.start()

    def some_more(self):
        wanted = [len(each) + 2 for each in self.acknowledged]
        eventually(
            lambda: all(len(each) >= count for each, count in zip(self.acknowledged, wanted, strict=True))
        )

    def stop(self):
        """Returns the ids of all that were acknowledged, once none is in doubt."""
        self.stopping = True
        for thread in self.threads:
            thread.join(60)
        return [pk for each in self.acknowledged for pk in each]

    def _run(self, number):
        own, tries = self.acknowledged[number], number
        while not self.stopping:
            start = datetime(2024, 4, 22) + timedelta(minutes=10 * (COUNT * len(own) + number))
            while (pk := self._send(start, tries := tries + 1)) is None:
                time.sleep(0.1)
            own.append(pk)

    def _send(self, start, tries):
        body = {"asset": self.asset, "start": start.isoformat(), "hours": 0.1}
        headers = {
            "Authorization": f"Bearer {self.token}",
            "Content-Type": "application/json",
            "Idempotency-Key": body["start"],
        }
        if addresses := list(self.addresses):
            try:
                visitor = Visitor(addresses[tries % len(addresses)])
                return json.load(visitor.open("/api/v1/events", json.dumps(body).encode(), **headers))["id"]
            except urllib.error.HTTPError as error:
                self.refusals.add(error.code)
            except (OSError, HTTPException):
                pass
        return None
