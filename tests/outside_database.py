"""A PostgreSQL server that Rawat does not run."""

import contextlib
import shutil
import tempfile
from pathlib import Path

import psycopg

from plant.server.embedded.cluster import Cluster
from tests.processes import make_disposable


class OutsideCluster(Cluster):
    """Debian's PostgreSQL where it is installed, and else the embedded programs."""

    def programs(self):
        installed = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
        return installed[-1].parent if installed else super().programs()

    def initdb_locale(self):
        return ["--locale=C.UTF-8"] if self.programs().is_relative_to("/usr/lib") else super().initdb_locale()

    def new_database(self, name):
        """Empty, and owned by an ordinary role. Returns its URL."""
        server = f"127.0.0.1:{self.running_port()}"
        with psycopg.connect(f"postgresql://rawat:secret@{server}/postgres", autocommit=True) as connection:
            connection.execute(f"CREATE ROLE {name} LOGIN PASSWORD 'p@ss'")
            connection.execute(f"CREATE DATABASE {name} OWNER {name}")
        return f"postgresql://{name}:p%40ss@{server}/{name}"


@contextlib.contextmanager
def outside_cluster():
    folder = Path(tempfile.mkdtemp())
    folder.chmod(0o755)  # older versions look their folder up by its path
    cluster = OutsideCluster(folder / "postgres")
    cluster.create("secret")
    port = cluster.start()
    try:
        make_disposable(f"postgresql://rawat:secret@127.0.0.1:{port}/postgres")
        yield cluster
    finally:
        cluster.stop()
        shutil.rmtree(folder)
