"""The `rawat` command: prepares the data folder and the database, then hands over to Django."""

import contextlib
import gc
import importlib.metadata
import os
import signal
import sys
from collections.abc import Iterator
from types import FrameType

from plant import __version__

from .connecting import connect_when_ready
from .cores import collect_seldom
from .embedded import embedded_database
from .folders import data_folder, kept_secret
from .postgres import SetUpError

USAGE = """Usage: rawat COMMAND [options]      (in a checkout: python3 manage.py COMMAND)

  serve           Run the web server and a worker; with --demo, on the demo plants
  worker          Run a worker alone
  create_user     Add a user
  create_token    Print a new API token for a user
  import_assets   Add or update the hierarchy from a file
  import_log      Add events from a file
  import_readings Add hour-meter readings from a file
  import_fmea     Add or update FMEA rows from a file
  import_parts    Add or update spare parts and their stock from a file
  undo_import     Take an import back
  fit             Analyse a bare list of lives, with no database
  report          Print the figures and the advice
  reassess        Work out every analysis again
  simulate        Add an invented site
  backup, restore Write everything to one file; bring it back into an empty installation
  changepassword  Set a user's password
  test, lint      Check the code (in a checkout)

"rawat COMMAND --help" lists a command's options. With --demo, any command works on the demo's data."""

WITHOUT_DATABASE = {"help", "check", "fit"}


def main() -> None:
    arguments = sys.argv[1:]
    if not arguments or arguments in (["help"], ["--help"], ["-h"]):
        print(USAGE)
        return
    if arguments in (["version"], ["--version"]):
        print(f"Rawat {__version__}")
        return
    for stop in (signal.SIGINT, signal.SIGTERM, getattr(signal, "SIGHUP", signal.SIGTERM)):
        # nohup asks for hang-ups to be ignored.
        if stop.name != "SIGHUP" or signal.getsignal(stop) != signal.SIG_IGN:
            signal.signal(stop, _interrupt)
    try:
        _run(arguments)
    except SetUpError as error:
        sys.exit(str(error))
    except PermissionError as error:
        sys.exit(f"{error}. Set RAWAT_DATA_DIR to a folder that you may write to.")
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
    except KeyboardInterrupt:
        sys.exit(130)


def _interrupt(number: int, frame: FrameType | None) -> None:
    # A second signal must not cut short the stopping of the database.
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, signal.SIG_IGN)
    raise KeyboardInterrupt


def _run(arguments: list[str]) -> None:
    collect_seldom()
    _refuse_name_clash()
    if "--demo" in arguments:
        arguments = [argument for argument in arguments if argument != "--demo"] or ["serve"]
        os.environ["RAWAT_DEMO"] = "1"
    folder = data_folder(demo=os.environ.get("RAWAT_DEMO") == "1")
    os.environ.update(RAWAT_DATA_DIR=str(folder), DJANGO_SETTINGS_MODULE="plant.config.settings")
    command = arguments[0]
    if command in ("test", "lint"):
        raise SetUpError(f"Run this in a checkout of Rawat: python3 manage.py {command}")

    import django
    from django.core.management import execute_from_command_line
    from django.db import OperationalError, connections

    if command in WITHOUT_DATABASE or {"--help", "-h"} & set(arguments):
        execute_from_command_line(["rawat", *arguments])
        return

    if folder.exists() and not folder.is_dir():
        raise SetUpError(f"RAWAT_DATA_DIR must be a folder, and {folder} is a file.")
    if not os.environ.get("RAWAT_SECRET_KEY"):
        os.environ["RAWAT_SECRET_KEY"] = kept_secret(folder / "secret-key")
    is_embedded = not os.environ.get("DATABASE_URL")
    with _database() as url:
        os.environ["DATABASE_URL"] = url
        django.setup()
        gc.freeze()
        from .preparing import prepare

        try:
            if command not in ("migrate", "makemigrations"):
                prepare(is_embedded=is_embedded)
            execute_from_command_line(["rawat", *arguments])
        except OperationalError as error:
            raise SetUpError(f"The database failed: {str(error).splitlines()[0]}") from None
        finally:
            connections.close_all()


@contextlib.contextmanager
def _database() -> Iterator[str]:
    if url := os.environ.get("DATABASE_URL"):
        connect_when_ready(url, patience=5).close()
        yield url
    else:
        with embedded_database(data_folder()) as url:
            yield url


def _refuse_name_clash() -> None:
    if any(importlib.metadata.distributions(name="reliability")):
        raise SetUpError(
            'PyPI\'s unrelated package "reliability" is installed here, and overwrites the package of that '
            'name in Rawat. Run "pip uninstall reliability", then install Rawat again with --force-reinstall.'
        )
