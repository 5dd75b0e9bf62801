"""Starts and stops Rawat's commands as child processes."""

import subprocess
import sys

from plant.server.folders import PACKAGE


def command_line(*arguments: str) -> list[str]:
    """What runs `rawat ARGUMENTS` from this very code, whether it is a checkout or an installed package."""
    launch = f"import sys; sys.path[0] = {str(PACKAGE.parent)!r}; from plant.server.cli import main; main()"
    return [sys.executable, "-c", launch, *arguments]


def stop(process: subprocess.Popen[bytes], *, wait_seconds: float) -> None:
    """Asks the process to stop, and kills it if it has not done so in that time."""
    process.terminate()
    try:
        process.wait(wait_seconds)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()
