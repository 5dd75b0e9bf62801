import io
import json
import zipfile

import psycopg
import pytest
from django.core.management import CommandError, call_command
from django.db import connection

from plant.assets.models import Site
from plant.downtime.models import Event
from plant.server.backups.tables import own_apps
from tests.processes import command
from tests.records import log, run
from tests.routes import whole_plant


def contents(cursor):
    """Every row of Rawat's tables, as text."""
    cursor.execute("SET TIME ZONE 'UTC'")
    cursor.execute(
        "SELECT tablename FROM pg_tables WHERE split_part(tablename, '_', 1) = ANY(%s)", [list(own_apps())]
    )
    found = {}
    for (table,) in cursor.fetchall():
        cursor.execute(f"SELECT to_jsonb(each)::text FROM {table} each")
        found[table] = sorted(cursor.fetchall())
    return found


@pytest.fixture
def backup(transactional_db, site, tmp_path):
    whole_plant(site)
    run("backup", tmp_path / "plant é.zip")
    return tmp_path / "plant é.zip"


def without_the_last_change(path):
    edited = io.BytesIO()
    with zipfile.ZipFile(path) as archive, zipfile.ZipFile(edited, "w") as copy:
        for name in archive.namelist():
            lines = archive.read(name).splitlines(keepends=True)
            copy.writestr(name, b"".join(lines[:-1] if name == "downtime_eventchange" else lines))
    return edited.getvalue()


def as_if_encrypted(content):
    flags = content.rindex(b"PK\x01\x02") + 8
    return content[:flags] + bytes([content[flags] | 1]) + content[flags + 1 :]


def empty():
    call_command("flush", interactive=False, verbosity=0)


def test_a_backup_comes_back_whole_in_another_server_and_only_into_an_empty_one(
    backup, outside_server, tmp_path
):
    outside = {"DATABASE_URL": outside_server("restored")}
    result = command(tmp_path, "restore", backup, **outside)
    assert result.returncode == 0, result.stderr

    with psycopg.connect(outside["DATABASE_URL"]) as other, connection.cursor() as own:
        assert contents(other.cursor()) == contents(own)
    assert backup.stat().st_mode & 0o777 == 0o600
    with pytest.raises(CommandError, match="has records"):
        run("restore", backup)


def test_a_damaged_or_newer_file_restores_nothing_and_work_goes_on_after_a_good_one(backup, tmp_path):
    whole, last, spoilt = backup.read_bytes(), Event.objects.latest("pk"), tmp_path / "spoilt.zip"
    with zipfile.ZipFile(backup) as archive:
        inside, manifest = (
            archive.getinfo("downtime_event").header_offset + 150,
            json.loads(archive.read("manifest.json")),
        )
    empty()
    for content in (
        b"",
        whole[:-40],
        without_the_last_change(backup),
        as_if_encrypted(whole),
        whole[:inside] + bytes([whole[inside] ^ 1]) + whole[inside + 1 :],
    ):
        spoilt.write_bytes(content)
        with pytest.raises(CommandError, match="Nothing was restored"):
            run("restore", spoilt)
    with zipfile.ZipFile(spoilt, "w") as archive:
        archive.writestr("manifest.json", json.dumps({**manifest, "migrations": [["assets", "9999_later"]]}))
    with pytest.raises(CommandError, match="newer Rawat"):
        run("restore", spoilt)
    assert not Site.objects.exists()

    run("restore", backup)
    assert log(last.asset, "2024-06-01T10:00", 1).pk > last.pk


def test_a_backup_replaces_only_an_earlier_one_and_not_with_nothing(transactional_db, site, tmp_path):
    kept, link, letter = tmp_path / "kept.zip", tmp_path / "latest", tmp_path / "letter.txt"
    letter.write_text("Dear all")
    link.symlink_to(kept)
    for path in (kept, link):
        assert "1 site(s) and 0 event(s)" in run("backup", path)[0]
    before = kept.read_bytes()

    for path in (letter, tmp_path):
        with pytest.raises(CommandError, match="is not a backup"):
            run("backup", path)
    empty()
    with pytest.raises(CommandError, match="has no site"):
        run("backup", kept)
    assert (letter.read_text(), link.is_symlink(), kept.read_bytes()) == ("Dear all", True, before)
