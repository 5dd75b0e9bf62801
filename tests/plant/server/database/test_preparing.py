import psycopg
from django.db import connection

from plant.assets.models import Site
from plant.server.embedded import embedded_database
from tests.processes import command
from tests.records import run


def test_an_upgrade_backs_up_first_that_backup_is_migrated_and_newer_records_are_refused(
    transactional_db, folder
):
    with embedded_database(folder) as url, psycopg.connect(url, autocommit=True) as database:
        # As a release would have left it that had no RCM studies yet.
        assert command(folder, "migrate", "rcm", "zero").returncode == 0
        assert "Backing up" in command(folder, "report").stderr

        database.execute(
            "INSERT INTO django_migrations (app, name, applied) VALUES ('assets', '9999_later', now())"
        )
        refused = command(folder, "report")
        assert (refused.returncode, "newer Rawat" in refused.stderr) == (1, True)

    run("restore", *folder.glob("backups/*.zip"))
    assert (
        Site.objects.get().assets.filter(tag="PRESS").exists(),
        "rcm_study" in connection.introspection.table_names(),
    ) == (True, True)
