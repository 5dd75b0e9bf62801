"""A backup is one zip file: each of Rawat's tables as PostgreSQL's COPY text, and the migrations that shaped them.

It needs no PostgreSQL programs, and goes into any version of the server. Sessions and the queue are left out.
"""

import contextlib
import json
import os
import secrets
import tempfile
import time
import zipfile
import zlib
from pathlib import Path
from typing import Any

from django.apps import apps
from django.core.exceptions import ValidationError
from django.db import DatabaseError, connection, transaction
from django.db.migrations.executor import MigrationExecutor
from psycopg import Error as DriverError
from psycopg import sql

from plant import __version__

FORMAT = 1
MANIFEST = "manifest.json"
DRAFT = ".rawat-backup-"
CHUNK = 2**20
MIN_SKIPPED_IDS = 1_000_000
Migration = tuple[str, str]


def own_apps() -> set[str]:
    return {each.label for each in apps.get_app_configs() if each.name.startswith(("plant.", "reliability."))}


def unknown_migrations(applied: set[Migration]) -> list[Migration]:
    """Those of a later release."""
    return sorted(applied - MigrationExecutor(connection).loader.graph.nodes.keys())


def _tables() -> list[str]:
    return sorted(name for name in connection.introspection.table_names() if name.split("_")[0] in own_apps())


def _copy(table: str, columns: list[str], way: str) -> sql.Composed:
    names = sql.SQL(", ").join(map(sql.Identifier, columns))
    return sql.SQL("COPY {} ({}) {}").format(sql.Identifier(table), names, sql.SQL(way))


def is_a_backup(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return {MANIFEST, "downtime_event"} <= set(archive.namelist())
    except zipfile.BadZipFile:
        return False


def back_up(path: Path) -> None:
    """As of one instant, while others go on writing. The file appears whole or not at all, for its owner alone."""
    for left in path.parent.glob(f"{DRAFT}*"):  # by a backup that was killed
        with contextlib.suppress(OSError):
            if left.stat().st_mtime < time.time() - 86_400:
                left.unlink()
    descriptor, draft = tempfile.mkstemp(dir=path.parent, prefix=DRAFT)
    try:
        with os.fdopen(descriptor, "wb") as file:
            with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
                _write(archive)
            file.flush()
            os.fsync(descriptor)
        Path(draft).replace(path)
    finally:
        Path(draft).unlink(missing_ok=True)


@transaction.atomic(durable=True)
def _write(archive: zipfile.ZipFile) -> None:
    with connection.cursor() as cursor:
        cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
        cursor.execute(
            "SELECT app, name FROM django_migrations WHERE app = ANY(%s) ORDER BY id", [list(own_apps())]
        )
        manifest: dict[str, Any] = {
            "format": FORMAT,
            "release": __version__,
            "migrations": cursor.fetchall(),
            "tables": {},
        }
        for table in _tables():
            columns = [each.name for each in connection.introspection.get_table_description(cursor, table)]
            with (
                archive.open(table, "w", force_zip64=True) as member,
                cursor.copy(_copy(table, columns, "TO STDOUT")) as rows,
            ):
                pending = bytearray()
                for row in rows:
                    pending += row
                    if len(pending) > CHUNK:
                        member.write(pending)
                        pending.clear()
                member.write(pending)
            count = cursor.rowcount
            # The history keeps the ids of deleted records, so none may be given out again.
            counters = {}
            for each in connection.introspection.get_sequences(cursor, table):
                cursor.execute("SELECT pg_sequence_last_value(%s::regclass)", [each["name"]])
                counters[each["column"]] = cursor.fetchone()[0]
            manifest["tables"][table] = {"columns": columns, "rows": count, "counters": counters}
    archive.writestr(MANIFEST, json.dumps(manifest))


def restore(path: Path) -> None:
    """All or nothing. The tables are taken to the shape that they had, filled, and migrated to today's."""
    try:
        with zipfile.ZipFile(path) as archive, transaction.atomic():
            _restore(archive, json.loads(archive.read(MANIFEST)))
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, TypeError, ValueError, RuntimeError):
        raise ValidationError(
            f"{path} is damaged, or is not a backup of Rawat. Nothing was restored."
        ) from None
    except (DatabaseError, DriverError) as error:
        raise ValidationError(
            f"Nothing was restored, because the database refused: {str(error).splitlines()[0]}"
        ) from None


def _restore(archive: zipfile.ZipFile, manifest: dict[str, Any]) -> None:
    applied = {(app, name) for app, name in manifest["migrations"]}
    if manifest["format"] > FORMAT or unknown_migrations(applied):
        raise ValidationError(
            f"This backup is from a newer Rawat ({manifest['release']}). Upgrade, and then restore it."
        )
    with connection.cursor() as cursor:
        for table in ("accounts_user", "assets_site"):
            cursor.execute(f"LOCK TABLE {table}")
            cursor.execute(f"SELECT 1 FROM {table} LIMIT 1")
            if cursor.fetchone():
                raise ValidationError(
                    "This installation has records. Restore into an empty one, such as a new RAWAT_DATA_DIR."
                )

        executor = MigrationExecutor(connection)
        graph, own = executor.loader.graph, own_apps()
        every = dict.fromkeys(key for leaf in graph.leaf_nodes() for key in graph.forwards_plan(leaf))
        if later := [key for key in every if key[0] in own and key not in applied]:
            executor.migrate([], plan=[(graph.nodes[key], True) for key in reversed(later)])

        tables = _tables()
        if set(tables) != manifest["tables"].keys():
            raise KeyError
        quoted = [connection.ops.quote_name(table) for table in tables]
        cursor.execute(f"TRUNCATE {', '.join(quoted)}")
        for table, name in zip(tables, quoted, strict=True):
            # The history comes from the file, so the triggers must not write it again.
            cursor.execute(f"ALTER TABLE {name} DISABLE TRIGGER USER")
            described = manifest["tables"][table]
            with (
                archive.open(table) as member,
                cursor.copy(_copy(table, described["columns"], "FROM STDIN")) as rows,
            ):
                while chunk := member.read(CHUNK):
                    rows.write(chunk)
            if cursor.rowcount != described["rows"]:
                raise ValueError
            for column, last in described["counters"].items():
                cursor.execute("SELECT setval(pg_get_serial_sequence(%s, %s), %s)", [name, column, last])
        # An export that is newer than the backup names events that are now gone. No new one may take their ids.
        skipped = MIN_SKIPPED_IDS + secrets.randbelow(9 * MIN_SKIPPED_IDS)
        events = "pg_get_serial_sequence('downtime_event', 'id')"
        cursor.execute(f"SELECT setval({events}, nextval({events}) + %s)", [skipped])
        connection.check_constraints()
        for name in quoted:
            cursor.execute(f"ALTER TABLE {name} ENABLE TRIGGER USER")
            cursor.execute(f"ANALYZE {name}")
    if later:
        MigrationExecutor(connection).migrate(graph.leaf_nodes())
    # Their jobs were on the queue, which is not in a backup.
    imports = apps.get_model("transfer.Import").objects
    imports.filter(state="queued").update(state="draft", progress=0)
    imports.filter(state="done", progress__lt=1).update(progress=1)
