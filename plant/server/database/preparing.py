"""Brings the database up to date before a command runs."""

import sys

from django.conf import settings
from django.core.management import CommandError, call_command
from django.db import ProgrammingError, connection
from django.db.migrations.executor import MigrationExecutor
from django.utils import timezone

from .backups import back_up, own_apps, unknown_migrations
from .postgres import SetUpError

_PREPARING_LOCK = 0x5241574154  # "RAWAT"


def prepare(*, is_embedded: bool) -> None:
    """Commands that start together take turns here. An outside database is its owner's to back up."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_lock(%s)", [_PREPARING_LOCK])
    try:
        executor = MigrationExecutor(connection)
        applied = set(executor.loader.applied_migrations)
        if newer := unknown_migrations({key for key in applied if key[0] in own_apps()}):
            raise SetUpError(
                f"These records were last opened by a newer Rawat (they have {'.'.join(newer[0])}). "
                "Upgrade Rawat; nothing was changed."
            )
        if executor.migration_plan(executor.loader.graph.leaf_nodes()):
            if applied and is_embedded:
                _back_up_first()
            print("Preparing the database", file=sys.stderr)
            call_command("migrate", verbosity=0, interactive=False, skip_checks=True)
        if settings.DEMO:
            call_command("load_demo")
    except (CommandError, ProgrammingError) as error:
        raise SetUpError(str(error)) from None
    finally:
        connection.close()  # frees the lock, whatever state the connection is in


def _back_up_first() -> None:
    path = settings.DATA_DIR / "backups" / f"before-upgrade-{timezone.now():%Y%m%d-%H%M%S}.zip"
    print(f"Backing up to {path}", file=sys.stderr)
    try:
        path.parent.mkdir(exist_ok=True)
        back_up(path)
    except OSError as error:
        raise SetUpError(f"Cannot write {path}: {error.strerror}. Nothing was upgraded.") from None
