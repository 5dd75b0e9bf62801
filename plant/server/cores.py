"""Lets a long command use the machine's other cores."""

import contextlib
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import Any

from .errors import SetUpError
from .memory import collect_garbage_seldom

# Each process takes about 200 MB.
MAX_PROCESSES = 3
# A function that is called like the built-in `map`.
Map = Callable[..., Iterator[Any]]


@contextlib.contextmanager
def across_cores() -> Iterator[Map]:
    """Yields a `map` that runs in other processes, each with its own connection to the database."""
    count = min(_usable_cores(), MAX_PROCESSES)
    if count == 1:
        yield map
        return
    pool = ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), initializer=_prepare_process)
    try:
        _start_without_ctrl_c(pool, count)
        yield pool.map
    except BrokenProcessPool:
        raise SetUpError(
            "A process of this command was killed, perhaps because memory ran out. Run the command again."
        ) from None
    finally:
        pool.shutdown(cancel_futures=True)


def _usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):  # a container may be held to some of the machine's cores
        return len(os.sched_getaffinity(0))
    count = os.cpu_count()
    return 1 if count is None else count


def _start_without_ctrl_c(pool: ProcessPoolExecutor, count: int) -> None:
    """Starts the processes while Ctrl-C is ignored. They inherit that, so only the command itself reacts to it."""
    usual_handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    pool.map(int, range(count))  # a pool starts a process only when it has a job for it
    signal.signal(signal.SIGINT, usual_handler)


def _prepare_process() -> None:
    import django

    threading.Thread(target=_exit_with_the_command, daemon=True).start()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    collect_garbage_seldom()
    django.setup()


def _exit_with_the_command() -> None:
    command = multiprocessing.parent_process()
    if command is not None:
        command.join()
        os._exit(1)
