"""Adds or changes very many rows, several times faster than `bulk_create` and `bulk_update`. Triggers still fire."""

from collections.abc import Iterable, Sequence
from typing import Any

from django.db import connection, models, transaction

# After this many new rows the planner needs new statistics at once, and not in a minute's time.
MANY_ROWS = 50_000


def new_ids(model: type[models.Model], count: int) -> list[int]:
    """Ids for rows that are about to be copied in, since COPY returns none."""
    with connection.cursor() as cursor:
        query = "SELECT nextval(pg_get_serial_sequence(%s, 'id')) FROM generate_series(1, %s)"
        cursor.execute(query, [model._meta.db_table, count])
        return [number for (number,) in cursor.fetchall()]


def copy_in(model: type[models.Model], names: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Each row has the named fields, as the database takes them. The others get their defaults.

    Call it inside a transaction, with rows that need no query to be produced.
    """
    by_name = {field.name: field for field in model._meta.fields}
    others = [field for name, field in by_name.items() if name not in names and not field.primary_key]
    defaults = [field.get_default() for field in others]
    quote = connection.ops.quote_name
    table = quote(model._meta.db_table)
    columns = ", ".join(quote(str(field.column)) for field in [*map(by_name.__getitem__, names), *others])
    with connection.cursor() as cursor:
        # The author reaches the triggers with any ordinary write of the transaction, but not with COPY.
        cursor.execute(f"DELETE FROM {table} WHERE false")
        with connection.wrap_database_errors, cursor.copy(f"COPY {table} ({columns}) FROM STDIN") as copy:
            for row in rows:
                copy.write_row([*row, *defaults])
        if cursor.rowcount >= MANY_ROWS:
            transaction.on_commit(lambda: _analyse(table), robust=True)


def update_many(model: type[models.Model], records: Sequence[models.Model], names: Sequence[str]) -> None:
    """Stores the named fields of each record, in one statement that takes an array for each field."""
    if not records:
        return
    by_name = {field.name: field for field in model._meta.fields}
    fields = [by_name[name] for name in ("id", *names)]
    quote = connection.ops.quote_name
    columns = [quote(str(field.column)) for field in fields]
    arrays = ", ".join(f"%s::{field.cast_db_type(connection)}[]" for field in fields)
    assignments = ", ".join(f"{column} = given.{column}" for column in columns[1:])
    query = (
        f"UPDATE {quote(model._meta.db_table)} AS stored SET {assignments} "
        f"FROM unnest({arrays}) AS given ({', '.join(columns)}) WHERE stored.id = given.id"
    )
    values = []
    for field in fields:
        values.append([field.get_prep_value(getattr(record, field.attname)) for record in records])
    with connection.cursor() as cursor:
        cursor.execute(query, values)


def _analyse(table: str) -> None:
    with connection.cursor() as cursor:
        cursor.execute(f"ANALYZE (SKIP_LOCKED) {table}")
