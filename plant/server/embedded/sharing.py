"""Shares one embedded server between all running commands, and stops it after the last of them.

Each command holds a lock file of its own. The system frees a lock when its holder dies, however it dies.
So the locks that are held are exactly the commands that still need the server.
"""

import contextlib
import logging
import sys
import threading
import uuid
from collections.abc import Iterator
from pathlib import Path

from filelock import FileLock, Timeout

from plant.server.database.connecting import connect_when_ready
from plant.server.errors import SetUpError
from plant.server.folders import kept_secret

from .cluster import SUPERUSER, Cluster

DATABASE = "rawat"
logger = logging.getLogger(__name__)


@contextlib.contextmanager
def embedded_database(data_folder: Path) -> Iterator[str]:
    """Yields the database's URL, and keeps its server running meanwhile."""
    locks_folder = data_folder / "locks"
    data_folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    locks_folder.mkdir(exist_ok=True)
    # Only the command that holds this lock may start or stop the server.
    control_lock = FileLock(data_folder / "postgres.lock")
    own_lock = FileLock(locks_folder / uuid.uuid4().hex)
    cluster = Cluster(data_folder / "postgres")
    finished = threading.Event()
    try:
        with control_lock:
            own_lock.acquire()
            server_url = _ensure_running(cluster)
        threading.Thread(
            target=_restart_if_stopped, args=(cluster, control_lock, finished), daemon=True
        ).start()
        yield f"{server_url}/{DATABASE}"
    finally:
        finished.set()
        with control_lock:
            own_lock.release()
            if not _is_any_lock_held(locks_folder):
                cluster.stop()


def _ensure_running(cluster: Cluster) -> str:
    """Creates the cluster, starts it and creates the database, as far as needed. Returns the server's URL."""
    password_file = cluster.folder.with_name("postgres-password")
    if not cluster.folder.exists():
        print(f"Creating the database in {cluster.folder.parent}", file=sys.stderr)
        cluster.create(kept_secret(password_file))
    cluster.check_version()
    if not password_file.exists():
        raise SetUpError(f"The database's password is missing. Put {password_file} back from a copy.")

    port = cluster.running_port()
    if port is None:
        port = _start_on_last_port(cluster)

    server_url = f"postgresql://{SUPERUSER}:{kept_secret(password_file)}@127.0.0.1:{port}"
    with connect_when_ready(f"{server_url}/postgres", wait_seconds=60) as connection:
        existing = connection.execute("SELECT 1 FROM pg_database WHERE datname = %s", [DATABASE])
        if existing.fetchone() is None:
            connection.execute(f"CREATE DATABASE {DATABASE}")
    return server_url


def _start_on_last_port(cluster: Cluster) -> int:
    """Keeps the port if it is free, so that commands which outlived a killed server find the new one."""
    port_file = cluster.folder.with_name("postgres-port")
    last_port = port_file.read_text() if port_file.exists() else ""
    port = cluster.start(int(last_port) if last_port.isdecimal() else None)
    port_file.write_text(str(port))
    return port


def _restart_if_stopped(cluster: Cluster, control_lock: FileLock, finished: threading.Event) -> None:
    """Looks at the server every second, until the command has finished."""
    while not finished.wait(1):
        if cluster.running_port() is not None:
            continue
        with control_lock:
            # Another command may have started the server while this one waited for the lock.
            if finished.is_set() or cluster.running_port() is not None:
                continue
            logger.warning("The database has stopped. Starting it again.")
            try:
                _ensure_running(cluster)
            except (SetUpError, OSError) as error:
                logger.error("%s", error)


def _is_any_lock_held(locks_folder: Path) -> bool:
    """Also deletes the free locks that it comes across."""
    for path in list(locks_folder.iterdir()):
        try:
            with FileLock(path, blocking=False):
                pass
        except Timeout:
            return True
        path.unlink(missing_ok=True)
    return False
