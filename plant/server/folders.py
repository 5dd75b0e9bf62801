"""Where Rawat's own files are, and where it keeps a user's."""

import os
import secrets
import tempfile
from pathlib import Path

import platformdirs

PACKAGE = Path(__file__).resolve().parent.parent


def bundled(name: str) -> Path:
    """A folder that lies inside the package in a wheel, and beside it in a checkout."""
    inside = PACKAGE / name
    return inside if inside.is_dir() else PACKAGE.parent / name


def is_root() -> bool:
    return hasattr(os, "geteuid") and os.geteuid() == 0


def data_folder(*, demo: bool = False) -> Path:
    """The folder for the embedded database, the secret key and the static files. The demo has its own."""
    chosen = os.environ.get("RAWAT_DATA_DIR")
    if chosen:
        return Path(chosen).expanduser().resolve()
    name = "rawat-demo" if demo else "rawat"
    if is_root():
        return Path("/var/lib", name)
    return platformdirs.user_data_path(name, appauthor=False)


def kept_secret(path: Path) -> str:
    """The random secret in `path`, made on first use and readable by its owner alone."""
    if not path.exists():
        _write_new_secret(path)
    return path.read_text().strip()


def _write_new_secret(path: Path) -> None:
    """If two processes do this at once, the secret of the first one stays."""
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    descriptor, draft = tempfile.mkstemp(dir=path.parent)
    with os.fdopen(descriptor, "w") as file:
        file.write(secrets.token_urlsafe(48))
        file.flush()
        os.fsync(descriptor)
    try:
        # Unlike a rename, a link fails when another process got there first.
        path.hardlink_to(draft)
    except OSError:
        if not path.exists():  # this file system has no links
            Path(draft).replace(path)
    Path(draft).unlink(missing_ok=True)
