import sys

import psycopg
import pytest
from django.db import connection

from tests.processes import ROOT, command

MIGRATE_AS_DJANGO_DOES = f"""
import sys
sys.path[0] = {str(ROOT)!r}

import django
from django.core.management import call_command
from django.db.migrations.state import ProjectState
from plant.server.database.migrating import reload_with_related_models

django.setup()
ProjectState.reload_model = reload_with_related_models
call_command("migrate", skip_checks=True)
"""
SCHEMA_QUERIES = {
    "columns": """
        SELECT table_name, column_name, ordinal_position, udt_name, character_maximum_length, numeric_precision,
            numeric_scale, is_nullable, is_identity, column_default, generation_expression, collation_name
        FROM information_schema.columns WHERE table_schema = 'public'
    """,
    "constraints": """
        SELECT conrelid::regclass::text, conname, pg_get_constraintdef(oid)
        FROM pg_constraint WHERE connamespace = 'public'::regnamespace
    """,
    "indexes": "SELECT indexdef FROM pg_indexes WHERE schemaname = 'public'",
    "triggers": "SELECT pg_get_triggerdef(oid) FROM pg_trigger WHERE NOT tgisinternal",
    "functions": "SELECT proname, prosrc FROM pg_proc WHERE pronamespace = 'public'::regnamespace",
}


@pytest.fixture
def empty_database(db, database_url):
    """The URL of a second database, on the server that has the tests' own."""
    name = f"{connection.settings_dict['NAME']}_empty"
    with psycopg.connect(database_url, autocommit=True) as server:
        server.execute(f"CREATE DATABASE {name}")
        yield f"{database_url.rpartition('/')[0]}/{name}"
        server.execute(f"DROP DATABASE {name}")


@pytest.mark.processes
def test_the_quicker_migrations_make_the_schema_that_unchanged_django_makes(empty_database, tmp_path):
    result = command(
        tmp_path,
        program=[sys.executable, "-c", MIGRATE_AS_DJANGO_DOES],
        DATABASE_URL=empty_database,
        DJANGO_SETTINGS_MODULE="plant.config.settings",
    )
    assert result.returncode == 0, result.stderr

    # The tests' own database was migrated in the quicker way.
    with psycopg.connect(empty_database) as djangos, connection.cursor() as ours:
        for subject, query in SCHEMA_QUERIES.items():
            expected = set(djangos.execute(query))
            ours.execute(query)
            assert len(expected) > 20, subject
            assert set(ours.fetchall()) == expected, subject
