"""Gathers and compresses the static files into the data folder, when they have changed."""

import hashlib
from operator import itemgetter
from pathlib import Path

from django.conf import settings
from django.contrib.staticfiles.finders import get_finders
from django.core.management import call_command
from filelock import FileLock
from whitenoise.storage import CompressedManifestStaticFilesStorage

# What django-htmx and django-ninja ship besides the files that are used.
UNUSED = ["ext", "htmax-*", "htmx-4*", "htmx-2.js", "django-htmx.js", "redoc*", "*.map"]


class Storage(CompressedManifestStaticFilesStorage):  # type: ignore[misc]
    """Compresses each file and puts a digest in its name, so that browsers may keep it for ever."""

    # No file refers to another, apart from source maps, which are left out. So no reference needs rewriting.
    patterns = ()


def collect() -> None:
    """Runs Django's `collectstatic`, unless the data folder already has these very files."""
    root = Path(settings.STATIC_ROOT)
    root.mkdir(parents=True, exist_ok=True)
    stamp = root / f".{_digest_of_sources()}"
    with FileLock(root.with_suffix(".lock")):
        if not stamp.exists():
            call_command("collectstatic", interactive=False, clear=True, ignore_patterns=UNUSED, verbosity=0)
            stamp.touch()


def _digest_of_sources() -> str:
    digest = hashlib.sha256()
    for finder in get_finders():
        for name, storage in sorted(finder.list(UNUSED), key=itemgetter(0)):
            digest.update(name.encode())
            digest.update(Path(storage.path(name)).read_bytes())
    return digest.hexdigest()
