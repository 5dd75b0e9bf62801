"""`rawat worker`: runs the jobs on the queue, and waits out a database that is unavailable."""

import argparse
import asyncio
import contextlib
import logging
import os
import signal
import sys
import threading
from pathlib import Path
from types import FrameType
from typing import Any

from django.core.management.base import CommandError, CommandParser
from procrastinate import PsycopgConnector
from procrastinate.contrib.django import app, connector_params
from procrastinate.exceptions import AppNotOpen, ConnectorException
from psycopg import OperationalError

from plant.server import command

CONNECTION_TIMEOUT_SECONDS = 5
# The pause after the database was lost.
RETRY_SECONDS = 2
# How often the --alive-file is touched.
ALIVE_SECONDS = 10
logger = logging.getLogger(__name__)


class Command(command.Command):
    help = "Runs queued and periodic jobs until Ctrl-C or SIGTERM. Any number of workers may run."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--alive-file",
            type=Path,
            metavar="FILE",
            help="Touch this file every ten seconds while the queue answers, for a health check",
        )
        # `serve` passes this to its own worker.
        parser.add_argument("--until-input-closes", action="store_true", help=argparse.SUPPRESS)

    def handle(self, *args: Any, alive_file: Path | None, until_input_closes: bool, **options: Any) -> None:
        if alive_file and not _is_writable(alive_file):
            raise CommandError(f"Cannot write {alive_file}.")
        if until_input_closes:
            threading.Thread(target=_stop_when_input_closes, daemon=True).start()
        if hasattr(os, "nice"):
            os.nice(5)  # a lower priority than the web server, for whose pages people are waiting
        connector = PsycopgConnector(
            kwargs=connector_params(), min_size=1, max_size=4, timeout=CONNECTION_TIMEOUT_SECONDS
        )
        # psycopg cannot use Windows' default event loop.
        with (
            app.replace_connector(connector),
            asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner,
        ):
            runner.run(_work_until_stopped(alive_file))


def _is_writable(path: Path) -> bool:
    if path.exists():
        return os.access(path, os.W_OK)
    return os.access(path.parent, os.W_OK)


def _event_set_by_stop_signals() -> asyncio.Event:
    loop = asyncio.get_running_loop()
    stopping = asyncio.Event()

    def on_signal(number: int, frame: FrameType | None) -> None:
        loop.call_soon_threadsafe(stopping.set)

    signal.signal(signal.SIGINT, on_signal)
    signal.signal(signal.SIGTERM, on_signal)
    return stopping


async def _work_until_stopped(alive_file: Path | None) -> None:
    """Starts the work again each time that the database is lost, until Ctrl-C or SIGTERM."""
    stopping = _event_set_by_stop_signals()
    stopped = asyncio.create_task(stopping.wait())
    while not stopping.is_set():
        working = asyncio.create_task(_work(alive_file))
        await asyncio.wait([working, stopped], return_when=asyncio.FIRST_COMPLETED)
        working.cancel()  # Procrastinate then lets the running jobs finish
        with contextlib.suppress(asyncio.CancelledError, ConnectorException, OperationalError):
            await working
        if not stopping.is_set():
            logger.warning("The worker has lost the database, and is trying again.")
            await asyncio.wait([stopped], timeout=RETRY_SECONDS)


async def _work(alive_file: Path | None) -> None:
    """Runs jobs. It ends, with or without an error, when the database is lost."""
    alive = asyncio.create_task(_show_alive(alive_file)) if alive_file else None
    try:
        await app.connector.open_async()
        await app.run_worker_async(
            concurrency=2,
            delete_jobs="successful",
            shutdown_graceful_timeout=5,
            install_signal_handlers=False,
        )
    finally:
        if alive:
            alive.cancel()
        await app.close_async()


async def _show_alive(path: Path) -> None:
    """Touches the file while the queue answers. After a failure it tries again within a second."""
    while True:
        await asyncio.sleep(1)
        with contextlib.suppress(ConnectorException, OperationalError, AppNotOpen):
            await app.check_connection_async()
            path.touch()
            await asyncio.sleep(ALIVE_SECONDS - 1)


def _stop_when_input_closes() -> None:
    while os.read(sys.stdin.fileno(), 1024):
        pass
    os.kill(os.getpid(), signal.SIGTERM)
