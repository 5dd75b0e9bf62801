"""The manifest: the JSON file in a backup that says what the backup holds."""

import json
import zipfile
from pathlib import Path
from typing import TypedDict

from .tables import MigrationKey

FORMAT = 1
FILE_NAME = "manifest.json"


class TableEntry(TypedDict):
    """What the manifest says about one table."""

    columns: list[str]
    rows: int
    # For each column that is numbered automatically, the last number given out, or None if there was none.
    counters: dict[str, int | None]


class Manifest(TypedDict):
    format: int
    release: str
    # The migrations that had shaped the tables. JSON gives each pair back as a list.
    migrations: list[MigrationKey]
    tables: dict[str, TableEntry]


def write_manifest(archive: zipfile.ZipFile, manifest: Manifest) -> None:
    archive.writestr(FILE_NAME, json.dumps(manifest))


def read_manifest(archive: zipfile.ZipFile) -> Manifest:
    """The shape is not checked here. A damaged one raises KeyError, TypeError or ValueError when it is used."""
    manifest: Manifest = json.loads(archive.read(FILE_NAME))
    return manifest


def is_a_backup(path: Path) -> bool:
    """Whether the file is a zip file with a manifest and Rawat's table of events."""
    try:
        with zipfile.ZipFile(path) as archive:
            names = archive.namelist()
    except zipfile.BadZipFile:
        return False
    return FILE_NAME in names and "downtime_event" in names
