import argparse
import asyncio
import contextlib
import logging
import os
import signal
import sys
import threading
from pathlib import Path
from typing import Any

from django.core.management.base import CommandError, CommandParser
from procrastinate import PsycopgConnector
from procrastinate.contrib.django import app, connector_params
from procrastinate.exceptions import AppNotOpen, ConnectorException
from psycopg import OperationalError

from plant.server import command

# How long it waits for a connection, and then before it starts again.
PATIENCE_SECONDS, RETRY_SECONDS = 5, 2
ALIVE_SECONDS = 10
logger = logging.getLogger(__name__)


class Command(command.Command):
    help = "Runs queued and periodic jobs until Ctrl-C or SIGTERM. Any number of workers may run."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--alive-file",
            type=Path,
            metavar="FILE",
            help="Touch this every ten seconds while the queue answers",
        )
        parser.add_argument("--until-input-closes", action="store_true", help=argparse.SUPPRESS)

    def handle(self, *args: Any, alive_file: Path | None, until_input_closes: bool, **options: Any) -> None:
        if alive_file and not os.access(alive_file if alive_file.exists() else alive_file.parent, os.W_OK):
            raise CommandError(f"Cannot write {alive_file}.")
        if until_input_closes:
            threading.Thread(target=_stop_when_input_closes, daemon=True).start()
        if hasattr(os, "nice"):
            os.nice(5)  # someone is waiting for a page, and no one for this
        connector = PsycopgConnector(
            kwargs=connector_params(), min_size=1, max_size=4, timeout=PATIENCE_SECONDS
        )
        # psycopg cannot use Windows' default event loop.
        with (
            app.replace_connector(connector),
            asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner,
        ):
            runner.run(_until_stopped(alive_file))


async def _until_stopped(alive_file: Path | None) -> None:
    loop, stopping = asyncio.get_running_loop(), asyncio.Event()
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, lambda *_: loop.call_soon_threadsafe(stopping.set))
    stopped = asyncio.create_task(stopping.wait())
    while not stopping.is_set():
        working = asyncio.create_task(_work(alive_file))
        await asyncio.wait([working, stopped], return_when=asyncio.FIRST_COMPLETED)
        working.cancel()  # which lets the running jobs finish
        with contextlib.suppress(asyncio.CancelledError, ConnectorException, OperationalError):
            await working
        if not stopping.is_set():
            logger.warning("The worker has lost the database, and is trying again.")
            await asyncio.wait([stopped], timeout=RETRY_SECONDS)


async def _work(alive_file: Path | None) -> None:
    """Ends, with or without an error, when the database goes away."""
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
