"""Lets a long command use the machine's other cores."""

import contextlib
import gc
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import Any

from .postgres import SetUpError

# Each takes about 200 MB.
MAX_PROCESSES = 3
Map = Callable[..., Iterator[Any]]


def collect_seldom() -> None:
    """Logs are many small objects without cycles. At its usual pace the collector takes much of the time."""
    gc.set_threshold(50_000)


@contextlib.contextmanager
def across_cores() -> Iterator[Map]:
    """Yields a `map` that runs in other processes, each with its own connection to the database."""
    count = min(
        len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1,
        MAX_PROCESSES,
    )
    if count == 1:
        yield map
        return
    pool = ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), _prepare)
    try:
        # They inherit this, so Ctrl-C is the command's alone from their first instant.
        usual = signal.signal(signal.SIGINT, signal.SIG_IGN)
        pool.map(int, range(count))
        signal.signal(signal.SIGINT, usual)
        yield pool.map
    except BrokenProcessPool:
        raise SetUpError(
            "A process of this command was killed, perhaps for want of memory. Run it again."
        ) from None
    finally:
        pool.shutdown(cancel_futures=True)


def _prepare() -> None:
    import django

    def end_with_the_command() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=end_with_the_command, daemon=True).start()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    django.setup()
    collect_seldom()
