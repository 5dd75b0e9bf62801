"""Creates, starts and stops one cluster, which is PostgreSQL's word for a data folder and its server.

PostgreSQL refuses to run as root, so root runs its programs as an unprivileged user. No folder of root's is
opened up for that user. The programs are copied to where the user can reach them, and the user is given the
cluster as the working directory.
"""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import IO

import psutil

from plant.server.errors import SetUpError
from plant.server.folders import is_root

from .programs import MAJOR_VERSION, embedded_programs

SUPERUSER = "rawat"
RETRY_START_SECONDS = 10

_SETTINGS = """
listen_addresses = '127.0.0.1'
unix_socket_directories = ''
timezone = 'UTC'
log_timezone = 'UTC'
log_checkpoints = off
jit = off
"""


@dataclass(frozen=True)
class Account:
    """The system's ids of an unprivileged user and their group."""

    user: int
    group: int


@dataclass(frozen=True)
class PidFile:
    """What a server writes about itself in `postmaster.pid`."""

    pid: int
    started_at: int
    port: int

    @classmethod
    def parse(cls, text: str) -> "PidFile":
        r"""Raises ValueError if the file is not complete.

        >>> PidFile.parse("4242\n/var/lib/rawat/postgres\n1700000000\n5432\n\n127.0.0.1\n")
        PidFile(pid=4242, started_at=1700000000, port=5432)
        """
        pid, _folder, started_at, port, *_rest = text.splitlines()
        return cls(pid=int(pid), started_at=int(started_at), port=int(port))


class Cluster:
    """The cluster in `folder`, which need not exist yet."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def programs(self) -> Path:
        """The folder that holds `initdb` and `pg_ctl`."""
        return embedded_programs()

    def initdb_locale(self) -> list[str]:
        """PostgreSQL's built-in locale, so that neither the machine's locales nor an update of them matters."""
        return ["--locale=C", "--locale-provider=builtin", "--builtin-locale=C.UTF-8"]

    def create(self, password: str) -> None:
        """Builds the cluster as a draft and then renames it, so that an interruption leaves no half of one."""
        draft = type(self)(self.folder.with_name(self.folder.name + ".new"))
        shutil.rmtree(draft.folder, ignore_errors=True)
        draft.folder.mkdir(mode=0o700)
        draft._initialise(password)
        with (draft.folder / "postgresql.conf").open("a") as configuration:
            configuration.write(_SETTINGS)
        draft.folder.rename(self.folder)

    def check_version(self) -> None:
        """Refuses a folder that this version of PostgreSQL did not make."""
        version_file = self.folder / "PG_VERSION"
        if not version_file.exists():
            raise SetUpError(f"{self.folder} is not a PostgreSQL data folder. Move it out of the way.")
        version = version_file.read_text().strip()
        if version != MAJOR_VERSION:
            raise SetUpError(
                f"The database in {self.folder} was made by PostgreSQL {version}, and this Rawat has "
                f"{MAJOR_VERSION}. Open it with the Rawat that made it; nothing was changed."
            )

    def running_port(self) -> int | None:
        """The port of this cluster's server, or None if it is not running."""
        try:
            pid_file = PidFile.parse((self.folder / "postmaster.pid").read_text(errors="replace"))
            return pid_file.port if self._is_running(pid_file) else None
        except (OSError, ValueError, psutil.Error):
            return None

    def start(self, wanted_port: int | None = None) -> int:
        """Starts the server on the wanted port, or on any other if that one is taken. Returns the port."""
        deadline = time.monotonic() + RETRY_START_SECONDS
        while True:
            (self.folder / "postmaster.pid").unlink(missing_ok=True)
            port = _free_port(wanted_port)
            try:
                self._run(
                    "pg_ctl", "start", "--wait", "--timeout=600", "--log=server.log", "-o", f"-p {port}"
                )
            except SetUpError as error:
                # After a kill, the old server's child processes take a moment to notice and to end.
                if time.monotonic() > deadline or self.running_port():
                    raise SetUpError(f"{error}\n{self._end_of_log()}") from None
                time.sleep(0.5)
            else:
                return port

    def stop(self) -> None:
        """Stops the server if it is running. Open transactions are rolled back."""
        if self.running_port():
            self._run("pg_ctl", "stop", "--wait", "--timeout=600", "--mode=fast")

    def _initialise(self, password: str) -> None:
        password_file = self.folder.with_name("initdb-password")
        password_file.touch(mode=0o600)
        try:
            password_file.write_text(password)
            password_source = str(password_file)
            account = self._account()
            if account:
                os.chown(password_file, account.user, account.group)
                password_source = "/dev/stdin"  # that user may be unable to reach the file by its path
            with password_file.open() as opened:
                self._run(
                    "initdb",
                    f"--username={SUPERUSER}",
                    f"--pwfile={password_source}",
                    "--auth=scram-sha-256",
                    "--encoding=UTF8",
                    *self.initdb_locale(),
                    stdin=opened,
                )
        finally:
            password_file.unlink()

    def _is_running(self, pid_file: PidFile) -> bool:
        """A killed server leaves its file behind, and another process may have taken its id since."""
        process = psutil.Process(pid_file.pid)
        if process.status() == psutil.STATUS_ZOMBIE or "postgres" not in process.name():
            return False
        try:
            return Path(process.cwd()).samefile(self.folder)
        except psutil.AccessDenied:
            # Root in a container may not look into another user's process.
            return abs(process.create_time() - pid_file.started_at) < 60

    def _end_of_log(self) -> str:
        log = self.folder / "server.log"
        if not log.exists():
            return ""
        lines = log.read_text(errors="replace").splitlines()
        return "\n".join(lines[-5:])

    def _account(self) -> Account | None:
        """The user as whom root runs the programs. Anyone but root runs them as themselves, and gets None."""
        if sys.platform == "win32" or not is_root():
            return None
        import pwd

        if self.folder.stat().st_uid == 0:  # a new cluster, or one that root has copied here
            nobody = pwd.getpwnam("nobody")
            for path in (self.folder, *self.folder.rglob("*")):
                os.chown(path, nobody.pw_uid, nobody.pw_gid, follow_symlinks=False)
        owner = self.folder.stat()
        return Account(user=owner.st_uid, group=owner.st_gid)

    def _environment(self, account: Account | None) -> dict[str, str]:
        """This process's environment, without the variables that would steer PostgreSQL elsewhere."""
        environment = {name: value for name, value in os.environ.items() if not name.startswith("PG")}
        environment.update(LC_ALL="C", PGDATA=str(self.folder))
        # This path leads to the working directory without passing through root's closed folders.
        working_directory = Path("/proc/self/cwd")
        if account and working_directory.exists():
            environment["PGDATA"] = str(working_directory)
        return environment

    def _run(self, program: str, *arguments: str, stdin: IO[str] | int = subprocess.DEVNULL) -> None:
        account = self._account()
        # The output goes to a file. On Windows the server would inherit a pipe, and hold it open.
        with tempfile.TemporaryFile("w+", errors="replace") as output:
            result = subprocess.run(
                [str(self.programs() / program), *arguments],
                cwd=self.folder,
                env=self._environment(account),
                stdin=stdin,
                stdout=output,
                stderr=output,
                start_new_session=True,
                user=account.user if account else None,
                group=account.group if account else None,
                extra_groups=[] if account else None,
            )
            if result.returncode:
                output.seek(0)
                raise SetUpError(f"PostgreSQL's {program} failed in {self.folder}: {output.read().strip()}")


def _free_port(wanted: int | None) -> int:
    any_port = 0
    with socket.socket() as probe:
        if os.name != "nt":
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind(("127.0.0.1", any_port if wanted is None else wanted))
        except OSError:
            probe.bind(("127.0.0.1", any_port))
        _host, port = probe.getsockname()
        return int(port)
