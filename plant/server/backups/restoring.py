"""Brings a backup back into an empty installation."""

import secrets
import zipfile
import zlib
from pathlib import Path

from django.apps import apps
from django.core.exceptions import ValidationError
from django.db import DatabaseError, connection, transaction
from django.db.backends.utils import CursorWrapper
from django.db.migrations.executor import MigrationExecutor
from psycopg import Error as DriverError

from plant.server.errors import first_line

from .manifest import FORMAT, Manifest, TableEntry, read_manifest
from .tables import CHUNK_BYTES, MigrationKey, copy_statement, own_apps, own_tables, unknown_migrations

MIN_SKIPPED_IDS = 1_000_000
# What zipfile and json raise on a damaged file, and what a manifest of the wrong shape leads to.
_SIGNS_OF_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, TypeError, ValueError, RuntimeError)


def restore(path: Path) -> None:
    """Restores everything or nothing.

    The empty tables are taken back to the shape that they had in the backup, filled, and then migrated again.
    """
    try:
        with zipfile.ZipFile(path) as archive, transaction.atomic():
            _restore_archive(archive)
    except _SIGNS_OF_DAMAGE:
        raise ValidationError(
            f"{path} is damaged, or is not a backup of Rawat. Nothing was restored."
        ) from None
    except (DatabaseError, DriverError) as error:
        raise ValidationError(
            f"Nothing was restored, because the database refused: {first_line(error)}"
        ) from None


def _restore_archive(archive: zipfile.ZipFile) -> None:
    manifest = read_manifest(archive)
    backup_migrations = {(app, name) for app, name in manifest["migrations"]}
    if manifest["format"] > FORMAT or unknown_migrations(backup_migrations):
        raise ValidationError(
            f"This backup is from a newer Rawat ({manifest['release']}). Upgrade, and then restore it."
        )
    _refuse_existing_records()
    undone = _undo_migrations_after(backup_migrations)
    _fill_tables(archive, manifest)
    if undone:
        executor = MigrationExecutor(connection)
        executor.migrate(executor.loader.graph.leaf_nodes())
    _reset_unfinished_imports()


def _refuse_existing_records() -> None:
    """Also locks the two tables, so that no one adds a user or a site during the restore."""
    with connection.cursor() as cursor:
        for table in ("accounts_user", "assets_site"):
            cursor.execute(f"LOCK TABLE {table}")
            cursor.execute(f"SELECT 1 FROM {table} LIMIT 1")
            if cursor.fetchone():
                raise ValidationError(
                    "This installation has records. Restore into an empty one, such as a new RAWAT_DATA_DIR."
                )


def _undo_migrations_after(backup_migrations: set[MigrationKey]) -> list[MigrationKey]:
    """Undoes those of Rawat's migrations that the backup did not have yet, and returns them."""
    executor = MigrationExecutor(connection)
    graph = executor.loader.graph
    own = own_apps()
    later: list[MigrationKey] = []
    for leaf in graph.leaf_nodes():
        for app, name in graph.forwards_plan(leaf):
            if app in own and (app, name) not in backup_migrations and (app, name) not in later:
                later.append((app, name))
    if later:
        backwards = True
        executor.migrate([], plan=[(graph.nodes[key], backwards) for key in reversed(later)])
    return later


def _fill_tables(archive: zipfile.ZipFile, manifest: Manifest) -> None:
    tables = own_tables()
    if set(tables) != set(manifest["tables"]):
        raise ValueError("The backup's tables are not those that its migrations make.")
    quoted = {table: connection.ops.quote_name(table) for table in tables}
    with connection.cursor() as cursor:
        cursor.execute(f"TRUNCATE {', '.join(quoted.values())}")
        for table in tables:
            # The history comes from the file, so the triggers must not write it again.
            cursor.execute(f"ALTER TABLE {quoted[table]} DISABLE TRIGGER USER")
            _fill_table(archive, cursor, table, manifest["tables"][table])
        _skip_event_ids(cursor)
        connection.check_constraints()
        for table in tables:
            cursor.execute(f"ALTER TABLE {quoted[table]} ENABLE TRIGGER USER")
            cursor.execute(f"ANALYZE {quoted[table]}")


def _fill_table(archive: zipfile.ZipFile, cursor: CursorWrapper, table: str, entry: TableEntry) -> None:
    with (
        archive.open(table) as member,
        cursor.copy(copy_statement(table, entry["columns"], "FROM STDIN")) as rows,
    ):
        while chunk := member.read(CHUNK_BYTES):
            rows.write(chunk)
    if cursor.rowcount != entry["rows"]:
        raise ValueError(f"The backup has the wrong number of rows for {table}.")
    for column, last_id in entry["counters"].items():
        cursor.execute(
            "SELECT setval(pg_get_serial_sequence(%s, %s), %s)",
            [connection.ops.quote_name(table), column, last_id],
        )


def _skip_event_ids(cursor: CursorWrapper) -> None:
    """An export that is newer than the backup names events that are now gone. No new event may take their ids."""
    skipped = MIN_SKIPPED_IDS + secrets.randbelow(9 * MIN_SKIPPED_IDS)
    sequence = "pg_get_serial_sequence('downtime_event', 'id')"
    cursor.execute(f"SELECT setval({sequence}, nextval({sequence}) + %s)", [skipped])


def _reset_unfinished_imports() -> None:
    """Their jobs were on the queue, which is not in a backup. Without this they would wait for ever."""
    imports = apps.get_model("transfer.Import").objects
    imports.filter(state="queued").update(state="draft", progress=0)
    imports.filter(state="done", progress__lt=1).update(progress=1)
