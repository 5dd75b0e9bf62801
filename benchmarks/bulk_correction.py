"""Time to correct 10,000 events with one request to a running server, and to undo that.

On one machine, the request also waits for that machine's new analysis. On many, the analyses go to the queue.
"""

import json
import os
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from datetime import datetime, timedelta
from pathlib import Path

from common import ROOT, machine, measured, scratch_installation

EVENTS = int(sys.argv[1]) if len(sys.argv) > 1 else 10_000
CHANGES = {
    "kind": {"kind": "other"},
    "component and mode": {"component": "Bearing", "failure_mode": "Seized"},
    "ran on": {"ran_on": True},
    "withdrawn": {"withdrawn": True},
}


def write_log(path, machines):
    lines = ["asset,start,hours,description"]
    for number in range(EVENTS):
        start = datetime(2015, 1, 1) + timedelta(days=3650) * number / EVENTS  # noqa: DTZ001
        lines.append(
            f"M-{number % machines},{start:%Y-%m-%d %H:%M},{0.1 + number % 7 / 10:.1f},Order {number}"
        )
    path.write_text("\n".join(lines))


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Api:
    def __init__(self, port, token):
        self.address = f"http://127.0.0.1:{port}"
        self.headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
        self.opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def wait_until_ready(self):
        for _attempt in range(120):
            try:
                return self.opener.open(f"{self.address}/health").close()
            except OSError:
                time.sleep(0.5)
        sys.exit("The server did not start.")

    def call(self, method, path, body=None):
        """The answer, and the seconds that it took."""
        data = body and json.dumps(body).encode()
        request = urllib.request.Request(f"{self.address}/api/v1{path}", data, self.headers, method=method)
        began = time.perf_counter()
        with self.opener.open(request) as response:
            return json.load(response), time.perf_counter() - began


def time_the_changes(api, machines):
    ids = []
    for offset in range(0, EVENTS, 1000):
        ids += [event["id"] for event in api.call("GET", f"/events?limit=1000&offset={offset}")[0]["items"]]
    for label, fields in CHANGES.items():
        answer, correcting = api.call("PATCH", "/events", {"ids": ids, **fields})
        undone, undoing = api.call("POST", f"/bulk-changes/{answer['change']}/undo")
        assert answer["updated"] == undone["restored"] == EVENTS
        print(
            f"{EVENTS:,} events on {machines:3} machines, {label:18}: {correcting:4.1f} s, undo {undoing:4.1f} s",
            flush=True,
        )


print(machine())
for machines in (400, 1):
    with tempfile.TemporaryDirectory() as folder, scratch_installation() as environment:
        write_log(Path(folder, "log.csv"), machines)
        measured(environment, "import_log", Path(folder, "log.csv"), "--site", "A", "--json")
        password = {"RAWAT_PASSWORD": os.urandom(12).hex()}
        measured(environment | password, "create_user", "chief", "--role", "admin")
        port = free_port()
        api = Api(port, measured(environment, "create_token", "chief").output.strip())
        command = [sys.executable, ROOT / "manage.py", "serve", "--port", str(port), "--no-worker"]
        with subprocess.Popen(command, env=environment, stdout=subprocess.DEVNULL) as server:
            try:
                api.wait_until_ready()
                time_the_changes(api, machines)
            finally:
                server.terminate()
