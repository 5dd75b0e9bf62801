"""Fixtures for the tests that run Rawat as separate processes: a data folder, and an outside database."""

import os
import subprocess

import pytest
from filelock import FileLock

from plant.server.embedded import embedded_database
from tests.cases import DATA
from tests.outside_database import outside_cluster
from tests.processes import command, make_disposable, started


@pytest.fixture(scope="session")
def outside_server():
    """Gives a function that makes an empty database, owned by an ordinary role, and returns its URL."""
    with outside_cluster() as cluster:
        yield cluster.new_database


@pytest.fixture(scope="session")
def first_run(tmp_path_factory):
    """A data folder that holds the workshop. A first run is slow, so all of pytest's processes share this one.

    As root, it lies in a folder that the database's user may not enter.
    """
    own = tmp_path_factory.getbasetemp()
    closed = (own.parent if "PYTEST_XDIST_WORKER" in os.environ else own) / "closed"
    closed.mkdir(mode=0o700, exist_ok=True)
    folder = closed / "plant data é"
    with FileLock(closed / "lock"):
        if not (closed / "ready").exists():
            with started(folder, "serve", "--port", 0, "--no-worker", LANG="xx_XX.UTF-8"):
                with embedded_database(folder) as url:
                    make_disposable(url)
                for name in ("assets", "log"):
                    result = command(folder, f"import_{name}", DATA / f"workshop/{name}.csv")
                    assert result.returncode == 0, result.stderr
            (folder / "postgres-port").unlink()
            (closed / "ready").touch()
    return folder


@pytest.fixture
def folder(first_run, tmp_path):
    """A copy of that one, with its owners and modes."""
    subprocess.run(["cp", "-a", first_run.parent, tmp_path], check=True)
    return tmp_path / first_run.parent.name / first_run.name
