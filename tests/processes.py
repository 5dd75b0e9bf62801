"""Runs Rawat as a user would: as processes of its own, on a data folder of their own."""

import contextlib
import http.cookiejar
import os
import re
import signal
import subprocess
import sys
import tempfile
import time
import urllib.parse
import urllib.request
from pathlib import Path

import psutil
import psycopg

ROOT = Path(__file__).parent.parent
MANAGE = [sys.executable, str(ROOT / "manage.py")]


def environment(folder, **more):
    """This process's environment without its settings for Rawat, and with that data folder."""
    clean = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(("RAWAT_", "DATABASE_URL", "DJANGO_"))
    }
    return {**clean, "RAWAT_DATA_DIR": str(folder), **more}


def command(folder, *arguments, program=MANAGE, **variables):
    """Runs a command to its end. Gives its exit status and its output."""
    return subprocess.run(
        [*program, *map(str, arguments)],
        env=environment(folder, **variables),
        capture_output=True,
        text=True,
        stdin=subprocess.DEVNULL,
        timeout=180,
    )


def make_disposable(url):
    """Stops a PostgreSQL server waiting for the disk. Its data still outlives a kill, but not a power cut."""
    with psycopg.connect(url, autocommit=True) as connection:
        connection.execute("ALTER SYSTEM SET fsync = off")
        connection.execute("ALTER SYSTEM SET full_page_writes = off")
        connection.execute("SELECT pg_reload_conf()")


def eventually(condition, seconds=60):
    """Waits until the condition gives a true value, and returns that value."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "it did not happen in time"
        time.sleep(0.1)
    return result


def postmaster(folder):
    """The process of the folder's embedded database, if it is running."""
    with contextlib.suppress(OSError, IndexError, ValueError, psutil.Error):
        process = psutil.Process(int((folder / "postgres/postmaster.pid").read_text().split()[0]))
        return process if is_running(process) else None
    return None


def is_running(process):
    with contextlib.suppress(psutil.Error):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


@contextlib.contextmanager
def started(folder, *arguments, program=MANAGE, cwd=None, **variables):
    """Yields the process, with `output()` and, for a server, its `address`."""
    with tempfile.NamedTemporaryFile() as log:
        process = subprocess.Popen(
            [*program, *map(str, arguments)],
            env=environment(folder, **variables),
            cwd=cwd,
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
        )
        process.output = Path(log.name).read_text
        try:
            if "serve" in arguments:
                eventually(lambda: "is running at" in process.output() or process.poll() is not None, 120)
                assert process.poll() is None, process.output()
                process.address = re.search(r"running at (\S+)/", process.output())[1]
            yield process
        finally:
            process.send_signal(signal.SIGTERM)
            process.wait(60)


class Visitor:
    """Keeps cookies and fills in forms, without a browser."""

    def __init__(self, address):
        self.address, self.cookies = address, http.cookiejar.CookieJar()
        self.opener = urllib.request.build_opener(
            urllib.request.ProxyHandler({}), urllib.request.HTTPCookieProcessor(self.cookies)
        )

    def open(self, path, data=None, **headers):
        return self.opener.open(urllib.request.Request(self.address + path, data, headers), timeout=60)

    def get(self, path):
        return self.open(path).read().decode()

    def upload(self, path, name, content, **fields):
        """Gives the path of the page that follows."""
        fields["csrfmiddlewaretoken"] = self._csrf_token(path)
        body = ""
        for field, value in fields.items():
            body += _part(f'name="{field}"', value)
        body += _part(f'name="file"; filename="{name}"', content) + "--cut--\r\n"
        headers = {"Content-Type": "multipart/form-data; boundary=cut"}
        return self.open(path, body.encode(), **headers).url.removeprefix(self.address)

    def post(self, path, form_at=None, **fields):
        """Gives the page that follows. `form_at` is the page that has the form, if that is another."""
        fields["csrfmiddlewaretoken"] = self._csrf_token(form_at or path)
        return self.open(path, urllib.parse.urlencode(fields).encode()).read().decode()

    def _csrf_token(self, path):
        return re.search(r'name="csrfmiddlewaretoken" value="(\w+)"', self.get(path))[1]


def _part(disposition, value):
    return f"--cut\r\nContent-Disposition: form-data; {disposition}\r\n\r\n{value}\r\n"
