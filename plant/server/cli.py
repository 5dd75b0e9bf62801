"""The `rawat` command: prepares the data folder and the database, and then hands over to Django.

Django is imported late, inside the functions. Its settings read the environment variables that are set here.
"""

import contextlib
import importlib.metadata
import os
import signal
import sys
from collections.abc import Iterator
from pathlib import Path
from types import FrameType

from plant import __version__

from .database.connecting import connect_when_ready
from .embedded import embedded_database
from .errors import SetUpError, first_line
from .folders import data_folder, kept_secret
from .memory import collect_garbage_seldom, keep_loaded_objects
from .serving.reloading import serve_and_reload, stop_with_watcher

USAGE = """Usage: rawat COMMAND [options]      (in a checkout: python3 manage.py COMMAND)

  serve           Run the web server and a worker; with --demo, on the demo plants
  worker          Run a worker alone
  create_user     Add a user
  create_token    Print a new API token for a user
  import_assets   Add or update the hierarchy from a file
  import_log      Add events from a file
  import_readings Add hour-meter readings from a file
  import_fmea     Add or update the rows of a failure mode and effects analysis (FMEA) from a file
  import_parts    Add or update spare parts and their stock from a file
  undo_import     Undo an import
  fit             Fit a distribution to a list of lives, with no database
  report          Print the figures and the advice
  reassess        Calculate every analysis again
  simulate        Add an invented site
  backup          Write all records to one file
  restore         Bring a backup back into an empty installation
  changepassword  Set a user's password
  test, lint      Check the code (in a checkout)

"rawat COMMAND --help" lists a command's options. With --demo, any command works on the demo's data."""

WITHOUT_DATABASE = {"help", "check", "fit"}
# These change the migrations themselves, so the database is not migrated before they run.
WITHOUT_MIGRATING = {"migrate", "makemigrations"}
# By convention, the exit status of a program that Ctrl-C has stopped.
INTERRUPTED = 130


def main() -> None:
    """Runs the command in `sys.argv`. A problem that the user can mend is shown as a sentence."""
    arguments = sys.argv[1:]
    if arguments in ([], ["help"], ["--help"], ["-h"]):
        print(USAGE)
        return
    if arguments in (["version"], ["--version"]):
        print(f"Rawat {__version__}")
        return
    _treat_stop_signals_as_ctrl_c()
    try:
        _run(arguments)
    except SetUpError as error:
        sys.exit(str(error))
    except PermissionError as error:
        sys.exit(f"{error}. Set RAWAT_DATA_DIR to a folder that you may write to.")
    except BrokenPipeError:
        # The reader of the output has gone, as in `rawat report | head`. Python would complain again on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)


def _treat_stop_signals_as_ctrl_c() -> None:
    """Each then raises KeyboardInterrupt, so that the command cleans up and stops the database."""
    signal.signal(signal.SIGINT, _interrupt)
    signal.signal(signal.SIGTERM, _interrupt)
    # Windows has no hang-up signal, and nohup asks for it to be ignored.
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        signal.signal(signal.SIGHUP, _interrupt)


def _interrupt(number: int, frame: FrameType | None) -> None:
    # A second signal must not cut short the stopping of the database.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    raise KeyboardInterrupt


def _run(arguments: list[str]) -> None:
    collect_garbage_seldom()
    stop_with_watcher()
    _refuse_name_clash()
    arguments = _take_demo_option(arguments)
    folder = data_folder(demo=os.environ.get("RAWAT_DEMO") == "1")
    os.environ.update(RAWAT_DATA_DIR=str(folder), DJANGO_SETTINGS_MODULE="plant.config.settings")

    command = arguments[0]
    if command in ("test", "lint"):
        raise SetUpError(f"Run this in a checkout of Rawat: python3 manage.py {command}")
    if command in WITHOUT_DATABASE or "--help" in arguments or "-h" in arguments:
        _hand_over_to_django(arguments)
        return

    _prepare_data_folder(folder)
    with _database(folder) as url:
        if command == "serve" and "--reload" in arguments:
            # This process only keeps the database running between one server and the next.
            serve_and_reload(_without("--reload", arguments))
        else:
            _run_on_database(url, arguments)


def _take_demo_option(arguments: list[str]) -> list[str]:
    """Any command takes --demo. It goes to the settings through the environment, and not to the command."""
    if "--demo" not in arguments:
        return arguments
    os.environ["RAWAT_DEMO"] = "1"
    rest = _without("--demo", arguments)
    if not rest:  # `rawat --demo` alone
        return ["serve"]
    return rest


def _prepare_data_folder(folder: Path) -> None:
    """Makes the folder's secret key if one is needed, and passes it to the settings."""
    if folder.exists() and not folder.is_dir():
        raise SetUpError(f"RAWAT_DATA_DIR must be a folder, and {folder} is a file.")
    if not os.environ.get("RAWAT_SECRET_KEY"):
        os.environ["RAWAT_SECRET_KEY"] = kept_secret(folder / "secret-key")


def _without(option: str, arguments: list[str]) -> list[str]:
    return [argument for argument in arguments if argument != option]


@contextlib.contextmanager
def _database(folder: Path) -> Iterator[str]:
    """Yields the URL of the outside database once it answers, or else that of the embedded one."""
    outside_url = os.environ.get("DATABASE_URL")
    if outside_url:
        connect_when_ready(outside_url, wait_seconds=5).close()
        yield outside_url
    else:
        with embedded_database(folder) as url:
            yield url


def _run_on_database(url: str, arguments: list[str]) -> None:
    import django
    from django.db import OperationalError, connections

    is_embedded = not os.environ.get("DATABASE_URL")
    os.environ["DATABASE_URL"] = url
    django.setup()
    keep_loaded_objects()

    from .database.preparing import prepare

    try:
        if arguments[0] not in WITHOUT_MIGRATING:
            prepare(is_embedded=is_embedded)
        _hand_over_to_django(arguments)
    except OperationalError as error:
        raise SetUpError(f"The database failed: {first_line(error)}") from None
    finally:
        connections.close_all()


def _hand_over_to_django(arguments: list[str]) -> None:
    from django.core.management import execute_from_command_line

    execute_from_command_line(["rawat", *arguments])


def _refuse_name_clash() -> None:
    if any(importlib.metadata.distributions(name="reliability")):
        raise SetUpError(
            'PyPI\'s unrelated package "reliability" is installed here, and overwrites the package of that '
            'name in Rawat. Run "pip uninstall reliability", then install Rawat again with --force-reinstall.'
        )
