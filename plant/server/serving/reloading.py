"""`serve --reload`: runs an ordinary `serve` as a child process, and restarts it when the code changes.

Each new child migrates the database, gathers the static files and starts its worker, as any `serve` does. The
watching process never loads Rawat's settings or apps, so no mistake in them can stop it.
"""

import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from pathlib import Path

import psutil
from django.utils.autoreload import StatReloader

from plant.server.folders import PACKAGE, bundled

from . import children

POLL_SECONDS = 0.5
# Longer than `serve` waits for its worker.
STOP_SECONDS = 20
# The exit status with which argparse refuses an option. No change of the code would mend that.
WRONG_OPTION = 2
# Tells the child the id of the watching process.
WATCHER_VARIABLE = "RAWAT_WATCHER"

# The time at which each file was last changed.
Snapshot = dict[Path, float]


class SourceFiles(StatReloader):
    """Django's watcher of files, set to Rawat's folders.

    Django's own loop is not used. It watches only the modules that it has imported, and misses a new file, such
    as a migration.
    """

    def __init__(self) -> None:
        super().__init__()
        self.watch_dir(PACKAGE, "**/*.py")
        self.watch_dir(PACKAGE.parent / "reliability", "**/*.py")
        self.watch_dir(bundled("templates"), "**/*")
        self.watch_dir(bundled("static"), "**/*")
        self.watch_dir(bundled("locale"), "**/*.mo")

    def watched_files(self, include_globs: bool = True) -> Iterator[Path]:
        for folder, patterns in self.directory_globs.items():
            for pattern in patterns:
                for path in folder.glob(pattern):
                    if path.is_file() and not is_editor_file(path.name):
                        yield path

    def snapshot(self) -> Snapshot:
        """Waits until the files are still. A formatter or a switch of branches changes many of them in a row."""
        earlier = None
        while True:
            try:
                current = dict(self.snapshot_files())
            except FileNotFoundError:  # a folder was deleted while it was being listed
                current = None
            if current is not None and current == earlier:
                return current
            earlier = current
            time.sleep(POLL_SECONDS / 2)


def is_editor_file(name: str) -> bool:
    """Whether this is a swap file or a spare copy that an editor keeps beside the file that is being edited.

    >>> [is_editor_file(name) for name in ("tree.html", ".tree.html.swp", "#tree.html#", "tree.html~")]
    [False, True, True, True]
    """
    return name.startswith((".", "#")) or name.endswith("~")


def serve_and_reload(arguments: list[str]) -> None:
    """Runs `rawat ARGUMENTS` again after each change, until Ctrl-C or SIGTERM."""
    files = SourceFiles()
    environment = {**os.environ, WATCHER_VARIABLE: str(os.getpid())}
    try:
        while True:
            # The snapshot comes first, so that a change during the server's start is noticed too.
            at_start = files.snapshot()
            server = subprocess.Popen(children.command_line(*arguments), env=environment)
            try:
                changed = _wait_for_change(files, at_start, server)
                print(f"{changed} has changed. Restarting.", file=sys.stderr)
            finally:
                children.stop(server, wait_seconds=STOP_SECONDS)
    except KeyboardInterrupt:
        return


def _wait_for_change(files: SourceFiles, at_start: Snapshot, server: subprocess.Popen[bytes]) -> Path:
    """Returns one of the files that were changed, added or deleted."""
    has_reported_stop = False
    while True:
        differences = files.snapshot().items() ^ at_start.items()
        if differences:
            return min(path for path, _changed_at in differences)
        if server.poll() == WRONG_OPTION:
            sys.exit(WRONG_OPTION)
        if server.poll() is not None and not has_reported_stop:
            print(
                "The server has stopped. It starts again when a file changes. Ctrl-C quits.", file=sys.stderr
            )
            has_reported_stop = True
        time.sleep(POLL_SECONDS / 2)


def stop_with_watcher() -> None:
    """If this process is the child of `serve --reload`, makes it stop should the watching process be killed."""
    watcher_id = os.environ.pop(WATCHER_VARIABLE, None)
    if watcher_id is not None:
        threading.Thread(target=_stop_after, args=[int(watcher_id)], daemon=True).start()


def _stop_after(process_id: int) -> None:
    try:
        process = psutil.Process(process_id)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(POLL_SECONDS)
    except psutil.NoSuchProcess:
        pass
    os.kill(os.getpid(), signal.SIGTERM)
