"""Brings the database up to date before a command runs."""

import sys

from django.conf import settings
from django.core.management import CommandError, call_command
from django.db import ProgrammingError, connection
from django.db.migrations.executor import MigrationExecutor
from django.utils import timezone

from plant.server.backups.tables import MigrationKey, own_apps, unknown_migrations
from plant.server.backups.writing import back_up
from plant.server.errors import SetUpError

_PREPARING_LOCK = 0x5241574154  # "RAWAT"


def prepare(*, is_embedded: bool) -> None:
    """Runs any new migrations, and loads the demo if it was asked for.

    Commands that start together take turns here. An embedded database is backed up before an upgrade. The owner
    of an outside database has to do that themselves.
    """
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_lock(%s)", [_PREPARING_LOCK])
    try:
        _migrate(back_up_first=is_embedded)
        if settings.DEMO:
            call_command("load_demo")
    except (CommandError, ProgrammingError) as error:
        raise SetUpError(str(error)) from None
    finally:
        connection.close()  # frees the lock, whatever state the connection is in


def _migrate(*, back_up_first: bool) -> None:
    executor = MigrationExecutor(connection)
    applied = set(executor.loader.applied_migrations)
    _refuse_newer_records(applied)
    pending = executor.migration_plan(executor.loader.graph.leaf_nodes())
    if not pending:
        return
    if applied and back_up_first:
        _back_up_before_upgrade()
    print("Preparing the database", file=sys.stderr)
    call_command("migrate", verbosity=0, interactive=False, skip_checks=True)


def _refuse_newer_records(applied: set[MigrationKey]) -> None:
    apps = own_apps()
    unknown = unknown_migrations({(app, name) for app, name in applied if app in apps})
    if unknown:
        app, name = unknown[0]
        raise SetUpError(
            f"These records were last opened by a newer Rawat (they have the migration {app}.{name}). "
            "Upgrade Rawat; nothing was changed."
        )


def _back_up_before_upgrade() -> None:
    path = settings.DATA_DIR / "backups" / f"before-upgrade-{timezone.now():%Y%m%d-%H%M%S}.zip"
    print(f"Backing up to {path}", file=sys.stderr)
    try:
        path.parent.mkdir(exist_ok=True)
        back_up(path)
    except OSError as error:
        raise SetUpError(f"Cannot write {path}: {error.strerror}. Nothing was upgraded.") from None
