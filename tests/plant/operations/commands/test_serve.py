"""`serve` as a real process, with the embedded database."""

import json
import re
import signal
import socket
import subprocess
import sys
import zipfile

import psutil
import pytest

from tests.processes import ROOT, Visitor, command, eventually, is_running, postmaster, started
from tests.records import PASSWORD

pytestmark = pytest.mark.processes


def test_a_server_shares_its_database_outlives_a_crash_of_it_and_stops_everything(folder):
    with started(folder, "serve", "--port", 0) as server:
        visitor = Visitor(server.address)
        link = eventually(lambda: re.search(r"first admin at http://[^/]+(\S+)", server.output()))[1]
        assert "Press" in visitor.post(link, username="first", password=PASSWORD, again=PASSWORD)

        database = postmaster(folder)
        assert command(folder, "report").returncode == 0
        assert postmaster(folder) == database

        database.kill()
        eventually(lambda: postmaster(folder) not in (None, database))
        assert command(folder, "report").returncode == 0
        assert json.loads(visitor.get("/health")) == {"status": "ok"}

        children = [*psutil.Process(server.pid).children(), postmaster(folder)]
        server.send_signal(signal.SIGINT)
        assert server.wait(30) == 0
    assert not any(map(is_running, children))

    with started(folder, "serve", "--port", 0) as server:
        visitor.address = server.address
        assert "Press" in visitor.get("/"), "the secret key is kept, so the sign-in holds"
        assert "first admin" not in server.output()
        worker = eventually(lambda: psutil.Process(server.pid).children())[0]
        server.kill()
    eventually(lambda: not is_running(worker))
    assert command(folder, "report").returncode == 0
    assert postmaster(folder) is None


def test_a_port_in_use_gets_a_sentence(folder):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = command(folder, "serve", "--port", taken.getsockname()[1])

    assert (result.returncode, "Try another --host or --port" in result.stderr) == (1, True)


def test_the_wheel_serves_the_demo_outside_the_checkout(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path],
        cwd=ROOT,
        check=True,
        capture_output=True,
    )
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site packages")
    entry_points = next(tmp_path.glob("site packages/*.dist-info/entry_points.txt")).read_text()
    module, function = re.search(r"rawat = (\S+):(\S+)", entry_points).groups()
    launch = f"import {module} as cli; assert 'site packages' in cli.__file__; cli.{function}()"

    program = [sys.executable, "-c", launch]
    with started(
        tmp_path / "data",
        "serve",
        "--demo",
        "--port",
        0,
        program=program,
        cwd=tmp_path,
        PYTHONPATH=str(tmp_path / "site packages"),
    ) as server:
        visitor = Visitor(server.address)
        dashboard = visitor.post("/accounts/demo/", form_at="/accounts/login/", role="manager")
        script = visitor.open(re.search(r'src="(\S+plotly\S+)"', dashboard)[1], **{"Accept-Encoding": "gzip"})

        assert "Bottling plant" in dashboard
        assert script.headers["Content-Encoding"] == "gzip"
        assert "immutable" in script.headers["Cache-Control"]
        assert "swagger-ui" in visitor.get("/api/v1/docs")
    assert server.returncode == 0
    assert postmaster(tmp_path / "data") is None
