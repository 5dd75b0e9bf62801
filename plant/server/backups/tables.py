"""Which tables and migrations are Rawat's own, and how a table's rows are copied."""

from typing import Literal

from django.apps import apps
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from psycopg import sql

CHUNK_BYTES = 2**20
# The label of an app, and the name of one of its migrations.
MigrationKey = tuple[str, str]


def own_apps() -> set[str]:
    """The labels of Rawat's apps, without those of Django and other libraries."""
    return {app.label for app in apps.get_app_configs() if app.name.startswith(("plant.", "reliability."))}


def own_tables() -> list[str]:
    """The tables of Rawat's apps, as the database has them now. A table's name starts with its app's label."""
    prefixes = tuple(f"{label}_" for label in own_apps())
    return sorted(table for table in connection.introspection.table_names() if table.startswith(prefixes))


def unknown_migrations(applied: set[MigrationKey]) -> list[MigrationKey]:
    """Those of the applied migrations that this release does not have, so that they come from a later one."""
    known = MigrationLoader(connection).graph.nodes.keys()
    return sorted(applied - known)


def copy_statement(
    table: str, columns: list[str], direction: Literal["TO STDOUT", "FROM STDIN"]
) -> sql.Composed:
    """The SQL that copies these columns out of a table, or into it.

    >>> copy_statement("assets_site", ["id", "currency"], "TO STDOUT").as_string()
    'COPY "assets_site" ("id", "currency") TO STDOUT'
    """
    names = sql.SQL(", ").join(sql.Identifier(column) for column in columns)
    return sql.SQL("COPY {} ({}) {}").format(sql.Identifier(table), names, sql.SQL(direction))
