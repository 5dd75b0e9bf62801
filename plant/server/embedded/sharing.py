"""The embedded database: one server that all running commands share, and that stops after the last.

Each command holds a lock file of its own. The system frees a lock when its holder dies, however it dies,
so the locks that are held are exactly the commands that still need the server.
"""

import contextlib
import logging
import sys
import threading
import uuid
from collections.abc import Iterator
from pathlib import Path

from filelock import FileLock, Timeout

from .connecting import connect_when_ready
from .folders import kept_secret
from .postgres import SUPERUSER, Cluster, SetUpError

DATABASE = "rawat"
logger = logging.getLogger(__name__)


@contextlib.contextmanager
def embedded_database(data_folder: Path) -> Iterator[str]:
    """Yields the database's URL, and keeps its server running meanwhile."""
    holders = data_folder / "locks"
    data_folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    holders.mkdir(exist_ok=True)
    gate = FileLock(data_folder / "postgres.lock")
    hold = FileLock(holders / uuid.uuid4().hex)
    cluster = Cluster(data_folder / "postgres")
    leaving = threading.Event()
    try:
        with gate:
            hold.acquire()
            server = _start(cluster)
        threading.Thread(target=_watch, args=(cluster, gate, leaving), daemon=True).start()
        yield f"{server}/{DATABASE}"
    finally:
        leaving.set()
        with gate:
            hold.release()
            if not _still_held(holders):
                cluster.stop()


def _start(cluster: Cluster) -> str:
    password_file, port_file = (cluster.folder.with_name(f"postgres-{name}") for name in ("password", "port"))
    if not cluster.folder.exists():
        print(f"Creating the database in {cluster.folder.parent}", file=sys.stderr)
        cluster.create(kept_secret(password_file))
    cluster.check_version()
    if not password_file.exists():
        raise SetUpError(f"The database's password is missing. Put {password_file} back from a copy.")

    port = cluster.running_port()
    if port is None:
        # The same port as before, so that commands which outlived a killed server find the new one.
        before = port_file.read_text() if port_file.exists() else ""
        port = cluster.start(int(before) if before.isdecimal() else None)
        port_file.write_text(str(port))

    server = f"postgresql://{SUPERUSER}:{kept_secret(password_file)}@127.0.0.1:{port}"
    with connect_when_ready(f"{server}/postgres", patience=60) as connection:
        if not connection.execute("SELECT 1 FROM pg_database WHERE datname = %s", [DATABASE]).fetchone():
            connection.execute(f"CREATE DATABASE {DATABASE}")
    return server


def _watch(cluster: Cluster, gate: FileLock, leaving: threading.Event) -> None:
    while not leaving.wait(1):
        if cluster.running_port() is None:
            with gate:
                if not leaving.is_set() and cluster.running_port() is None:
                    logger.warning("The database has stopped. Starting it again.")
                    try:
                        _start(cluster)
                    except (SetUpError, OSError) as error:
                        logger.error("%s", error)


def _still_held(holders: Path) -> bool:
    for path in list(holders.iterdir()):
        try:
            with FileLock(path, blocking=False):
                pass
        except Timeout:
            return True
        path.unlink(missing_ok=True)
    return False
