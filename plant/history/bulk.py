"""Adds or changes very many rows, several times faster than `bulk_create` and `bulk_update`.

The database's triggers still fire, so the changes are in the history.
"""

from collections.abc import Iterable, Sequence
from typing import Any

from django.db import connection, models, transaction

# After this many new rows, PostgreSQL's query planner needs new statistics at once. Autovacuum takes a minute.
MANY_ROWS = 50_000


def new_ids(model: type[models.Model], count: int) -> list[int]:
    """Reserves ids for rows that `copy_in` is about to add, because COPY does not return any."""
    with connection.cursor() as cursor:
        query = "SELECT nextval(pg_get_serial_sequence(%s, 'id')) FROM generate_series(1, %s)"
        cursor.execute(query, [model._meta.db_table, count])
        return [number for (number,) in cursor.fetchall()]


def copy_in(model: type[models.Model], names: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Adds rows with PostgreSQL's COPY. Call it inside a transaction.

    Each row has the values of the named fields, in the form that the database takes. All other fields get their
    defaults. Iterating over `rows` must not make a query, because the connection is busy with the COPY.
    """
    fields = _fields_named(model, names)
    defaults = []
    for field in model._meta.fields:
        if field.name not in names and not field.primary_key:
            fields.append(field)
            defaults.append(field.get_default())
    table = connection.ops.quote_name(model._meta.db_table)
    columns = ", ".join(_column_of(field) for field in fields)

    with connection.cursor() as cursor:
        # pghistory tells the triggers who the author is with each ordinary write, but not with a COPY.
        # This write changes nothing, and passes the author on for the rest of the transaction.
        cursor.execute(f"DELETE FROM {table} WHERE false")
        with connection.wrap_database_errors, cursor.copy(f"COPY {table} ({columns}) FROM STDIN") as copy:
            for row in rows:
                copy.write_row([*row, *defaults])
        if cursor.rowcount >= MANY_ROWS:
            transaction.on_commit(lambda: _update_statistics(table), robust=True)


def update_many(model: type[models.Model], records: Sequence[models.Model], names: Sequence[str]) -> None:
    """Stores the named fields of all the records with one UPDATE, which takes an array of values for each field."""
    if not records:
        return
    columns, arrays, values = [], [], []
    for field in _fields_named(model, ["id", *names]):
        columns.append(_column_of(field))
        arrays.append(f"%s::{field.cast_db_type(connection)}[]")
        values.append([field.get_prep_value(getattr(record, field.attname)) for record in records])

    table = connection.ops.quote_name(model._meta.db_table)
    _id, *changing = columns
    assignments = ", ".join(f"{column} = given.{column}" for column in changing)
    query = (
        f"UPDATE {table} AS stored SET {assignments} "
        f"FROM unnest({', '.join(arrays)}) AS given ({', '.join(columns)}) WHERE stored.id = given.id"
    )
    with connection.cursor() as cursor:
        cursor.execute(query, values)


def _fields_named(model: type[models.Model], names: Sequence[str]) -> "list[models.Field[Any, Any]]":
    by_name = {field.name: field for field in model._meta.fields}
    return [by_name[name] for name in names]


def _column_of(field: "models.Field[Any, Any]") -> str:
    return connection.ops.quote_name(str(field.column))


def _update_statistics(table: str) -> None:
    with connection.cursor() as cursor:
        cursor.execute(f"ANALYZE (SKIP_LOCKED) {table}")
