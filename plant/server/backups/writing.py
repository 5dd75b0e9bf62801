"""Writes a backup."""

import contextlib
import os
import tempfile
import time
import zipfile
from pathlib import Path

from django.db import connection, transaction
from django.db.backends.utils import CursorWrapper

from plant import __version__

from .manifest import FORMAT, Manifest, TableEntry, write_manifest
from .tables import CHUNK_BYTES, copy_statement, own_apps, own_tables

DRAFT_PREFIX = ".rawat-backup-"
DAY_SECONDS = 86_400


def back_up(path: Path) -> None:
    """Writes the records as they are at one instant, while others go on changing them.

    The file appears whole or not at all, and only its owner may read it.
    """
    _delete_old_drafts(path.parent)
    descriptor, draft = tempfile.mkstemp(dir=path.parent, prefix=DRAFT_PREFIX)
    try:
        with os.fdopen(descriptor, "wb") as file:
            with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
                _write_archive(archive)
            file.flush()
            os.fsync(descriptor)
        Path(draft).replace(path)
    finally:
        Path(draft).unlink(missing_ok=True)


def _delete_old_drafts(folder: Path) -> None:
    """A backup that was killed leaves its draft behind. A recent draft may belong to one that is running."""
    for draft in folder.glob(f"{DRAFT_PREFIX}*"):
        with contextlib.suppress(OSError):
            if draft.stat().st_mtime < time.time() - DAY_SECONDS:
                draft.unlink()


@transaction.atomic(durable=True)
def _write_archive(archive: zipfile.ZipFile) -> None:
    with connection.cursor() as cursor:
        cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
        cursor.execute(
            "SELECT app, name FROM django_migrations WHERE app = ANY(%s) ORDER BY id", [list(own_apps())]
        )
        migrations = cursor.fetchall()
        tables = {table: _write_table(archive, cursor, table) for table in own_tables()}
    write_manifest(
        archive, Manifest(format=FORMAT, release=__version__, migrations=migrations, tables=tables)
    )


def _write_table(archive: zipfile.ZipFile, cursor: CursorWrapper, table: str) -> TableEntry:
    columns = [column.name for column in connection.introspection.get_table_description(cursor, table)]
    with (
        archive.open(table, "w", force_zip64=True) as member,
        cursor.copy(copy_statement(table, columns, "TO STDOUT")) as rows,
    ):
        # Compressing many rows at once is quicker than compressing each by itself.
        chunk = bytearray()
        for row in rows:
            chunk += row
            if len(chunk) > CHUNK_BYTES:
                member.write(chunk)
                chunk.clear()
        member.write(chunk)
    row_count = cursor.rowcount
    return TableEntry(columns=columns, rows=row_count, counters=_last_ids(cursor, table))


def _last_ids(cursor: CursorWrapper, table: str) -> dict[str, int | None]:
    """The history keeps the ids of deleted records, so a restored table must not give those out again."""
    last_ids = {}
    for sequence in connection.introspection.get_sequences(cursor, table):
        cursor.execute("SELECT pg_sequence_last_value(%s::regclass)", [sequence["name"]])
        [last_ids[sequence["column"]]] = cursor.fetchone()
    return last_ids
