#!/usr/bin/env python3
"""Runs a Rawat command from a checkout, setting up .venv first when that is needed.

    python3 manage.py COMMAND           any command of `rawat`, such as serve
    python3 manage.py test [--quick]    pytest, with any of its arguments
    python3 manage.py lint [--fix]      the linters, the formatters and the type checker

Only the standard library is at hand here. The annotations are quoted so that an older Python gets as far as the
message about its version.
"""

import argparse
import contextlib
import hashlib
import importlib.metadata
import importlib.util
import os
import subprocess
import sys
import sysconfig
import tempfile
import venv
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")

# What `lint` runs, as arguments to Python.
CHECKS = [
    ["-m", "ruff", "check"],
    ["-m", "ruff", "format", "--check"],
    ["-m", "djlint", "templates", "--check", "--lint"],
    ["-m", "mypy"],
    ["manage.py", "makemigrations", "--check", "--dry-run"],
]
FIXES = [
    ["-m", "ruff", "check", "--fix-only"],
    ["-m", "ruff", "format"],
    ["-m", "djlint", "templates", "--reformat", "--quiet"],
]


def main() -> None:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"Rawat needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    arguments = sys.argv[1:]
    command = arguments[0] if arguments else ""
    try:
        python = python_for(command)
    except OSError as error:
        sys.exit(f"Could not set up {VENV}: {error}")
    except KeyboardInterrupt:
        sys.exit(130)

    if command == "test":
        os.chdir(ROOT)
        hand_over([str(python), "-m", "pytest", *arguments[1:]])
    elif command == "lint":
        sys.exit(lint(python, arguments[1:]))
    else:
        launch = f"import sys; sys.path[0] = {str(ROOT)!r}; from plant.server.cli import main; main()"
        hand_over([str(python), "-c", launch, *arguments])


def python_for(command: str) -> Path:
    """A Python that has the packages which the command needs."""
    if installed_here():
        return Path(sys.executable)
    extras = [command] if command in ("test", "lint") else []
    prepare_venv(requirements_by_group(extras))
    return PYTHON


def installed_here() -> bool:
    """Whether someone has installed Rawat into this Python themselves, and so looks after it."""
    if Path(sys.prefix).resolve() == VENV.resolve():
        return False
    return any(importlib.metadata.distributions(name="rawat"))


def requirements_by_group(extras: "list[str]") -> "dict[str, list[str]]":
    """From pyproject.toml: the main dependencies, and those of each extra."""
    import tomllib

    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    groups = {"main": project["dependencies"]}
    for extra in extras:
        groups[extra] = project["optional-dependencies"][extra]
    return groups


def prepare_venv(groups: "dict[str, list[str]]") -> None:
    """Installs the requirements into .venv, unless they are there already."""
    if is_installed(groups):
        return
    with installation_lock():
        if is_installed(groups):  # another command did it while this one waited
            return
        install([requirement for requirements in groups.values() for requirement in requirements])
        for group, requirements in groups.items():
            for outdated in VENV.glob(f"rawat-{group}-*"):
                outdated.unlink()
            stamp_file(group, requirements).touch()


def stamp_file(group: str, requirements: "list[str]") -> Path:
    """An empty file that says a group is installed. Its name changes with the requirements and the checkout's path."""
    digest = hashlib.sha256(repr((requirements, str(ROOT))).encode()).hexdigest()[:16]
    return VENV / f"rawat-{group}-{digest}"


def is_installed(groups: "dict[str, list[str]]") -> bool:
    stamps = [stamp_file(group, requirements) for group, requirements in groups.items()]
    return PYTHON.exists() and all(stamp.exists() for stamp in stamps)


@contextlib.contextmanager
def installation_lock() -> "Iterator[None]":
    """Makes commands that start together take turns. Windows has no such lock."""
    with (ROOT / ".venv.lock").open("w") as lock:
        if sys.platform != "win32":
            import fcntl

            fcntl.flock(lock, fcntl.LOCK_EX)
        yield


def install(requirements: "list[str]") -> None:
    print("Installing Rawat's dependencies into .venv. This is done once.", file=sys.stderr)
    if not PYTHON.exists():
        venv.create(VENV, clear=True, symlinks=os.name != "nt")
    options = ["--quiet", "--disable-pip-version-check"]
    if subprocess.run([*pip_command(), "install", *options, *requirements], stdout=sys.stderr).returncode:
        sys.exit("pip could not install the dependencies. For a closed network, see docs/operations.md.")
    # Lets a notebook that runs on this environment import reliability.methods.
    for packages in VENV.glob("Lib/site-packages" if os.name == "nt" else "lib/python*/site-packages"):
        (packages / "rawat.pth").write_bytes(os.fsencode(ROOT) + b"\n")


def pip_command() -> "list[str]":
    """A pip that installs into .venv."""
    own_pip = [str(PYTHON), "-m", "pip"]
    if succeeds([*own_pip, "--version"]) or succeeds([str(PYTHON), "-m", "ensurepip"]):
        return own_pip
    # Debian's Python leaves ensurepip out, but its own pip can fill another environment.
    if importlib.util.find_spec("pip") is None:
        sys.exit("This Python has no pip. On Debian or Ubuntu, run: apt install python3-venv")
    return [sys.executable, "-m", "pip", "--python", str(PYTHON)]


def succeeds(command: "list[str]") -> bool:
    return subprocess.run(command, capture_output=True).returncode == 0


def lint(python: Path, arguments: "list[str]") -> int:
    """Runs every check, even after one has failed. Returns the exit status."""
    parser = argparse.ArgumentParser(prog="manage.py lint", description="Checks the code and the templates.")
    parser.add_argument(
        "--fix", action="store_true", help="First apply ruff's fixes, and format the code and the templates"
    )
    if parser.parse_args(arguments).fix:
        for fix in FIXES:
            # Its status is ignored, because the checks report whatever it could not mend.
            subprocess.run([str(python), *fix], cwd=ROOT)

    scripts = PYTHON.parent if python == PYTHON else Path(sysconfig.get_path("scripts"))
    checks = [[str(python), *check] for check in CHECKS]
    checks.append([str(scripts / "lint-imports")])
    with tempfile.TemporaryDirectory() as scratch:
        # The check for missing migrations opens a database, and that must not be a real one.
        environment = {**os.environ, "RAWAT_DATA_DIR": scratch, "DATABASE_URL": ""}
        statuses = [subprocess.run(check, cwd=ROOT, env=environment).returncode for check in checks]
    return 1 if any(statuses) else 0


def hand_over(command: "list[str]") -> None:
    """Becomes the command, so that signals reach it. Windows cannot do that, and waits for it."""
    if os.name != "nt":
        os.execv(command[0], command)
    process = subprocess.Popen(command)
    while process.returncode is None:
        with contextlib.suppress(KeyboardInterrupt):
            process.wait()
    sys.exit(process.returncode)


if __name__ == "__main__":
    main()
