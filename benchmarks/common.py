"""What the benchmarks share. Run each with the project's environment: .venv/bin/python benchmarks/NAME.py"""

import contextlib
import os
import platform
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import psutil

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT))


def machine():
    return f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}"


@contextlib.contextmanager
def scratch_installation(checkout=ROOT):
    """Yields the environment of a new, empty installation whose database keeps running."""
    from plant.server.embedded import embedded_database

    with tempfile.TemporaryDirectory() as folder, embedded_database(Path(folder)) as url:
        environment = {**os.environ, "RAWAT_DATA_DIR": folder, "DATABASE_URL": url}
        measured(environment, "report", checkout=checkout)
        yield environment


@dataclass
class Run:
    seconds: float
    # The peak of the command's resident memory together with its children's. PostgreSQL is not counted.
    megabytes: float
    output: str


def measured(environment, *arguments, checkout=ROOT):
    with tempfile.TemporaryFile("w+") as output:
        began, peak = time.perf_counter(), 0
        process = psutil.Popen(
            [sys.executable, checkout / "manage.py", *map(str, arguments)],
            env=environment,
            stdout=output,
            stderr=subprocess.PIPE,
        )
        while process.poll() is None:
            with contextlib.suppress(psutil.Error):
                peak = max(peak, sum(each.memory_info().rss for each in [process, *process.children()]))
            time.sleep(0.05)
        if process.returncode:
            sys.exit(process.stderr.read().decode())
        output.seek(0)
        return Run(time.perf_counter() - began, peak / 2**20, output.read())
