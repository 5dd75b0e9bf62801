"""The worker that `serve` runs beside the web server."""

import contextlib
import subprocess
import threading
from collections.abc import Iterator

from . import children

# A worker gives its running jobs five seconds to finish.
STOP_SECONDS = 8
RESTART_SECONDS = 2


@contextlib.contextmanager
def running_worker() -> Iterator[None]:
    """Keeps a worker process running meanwhile, and starts it again whenever it ends."""
    stopping = threading.Event()
    supervisor = threading.Thread(target=_supervise, args=[stopping])
    supervisor.start()
    try:
        yield
    finally:
        stopping.set()
        supervisor.join()


def _supervise(stopping: threading.Event) -> None:
    # The worker ends when its input closes. So it cannot outlive this process, even after a kill.
    command = children.command_line("worker", "--until-input-closes")
    while not stopping.is_set():
        with subprocess.Popen(command, stdin=subprocess.PIPE, start_new_session=True) as worker:
            while worker.poll() is None and not stopping.is_set():
                stopping.wait(0.5)
            children.stop(worker, wait_seconds=STOP_SECONDS)
        stopping.wait(RESTART_SECONDS)
