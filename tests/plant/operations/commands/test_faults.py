"""Kills the real processes while they write."""

import json

import psutil
import psycopg

from plant.server.embedded import embedded_database
from tests.cases import assert_agrees
from tests.plant.operations.commands.loggers import Loggers
from tests.processes import command, eventually, postmaster, started


def test_no_acknowledged_event_is_lost_or_doubled_when_each_process_is_killed(folder):
    def rows(query):
        with psycopg.connect(url, autocommit=True) as database:
            return database.execute(query).fetchall()

    with embedded_database(folder) as url:
        command(folder, "create_user", "fitter", "--role", "engineer", RAWAT_PASSWORD="a long test phrase")
        token, [(press,)] = (
            command(folder, "create_token", "fitter").stdout.strip(),
            rows("SELECT id FROM assets_asset WHERE tag = 'PRESS'"),
        )
        loggers = Loggers(token, press)
        with started(folder, "serve", "--port", 0) as server:
            loggers.addresses = [server.address]
            for victim in (
                lambda: psutil.Process(server.pid).children()[0],
                lambda: postmaster(folder),
                lambda: server,
            ):
                loggers.some_more()
                victim().kill()
        with started(folder, "serve", "--port", 0) as server:
            loggers.addresses = [server.address]
            loggers.some_more()
            acknowledged = loggers.stop()

        stored = rows("SELECT id, start FROM downtime_event WHERE submission > ''")
        assert sorted(acknowledged) == sorted(pk for pk, _start in stored)
        assert len({start for _pk, start in stored}) == len(stored)
        kept_up = json.loads(command(folder, "report", "--json").stdout)
        rows("DELETE FROM analysis_analysis RETURNING 1")
        assert_agrees(kept_up, json.loads(command(folder, "report", "--json").stdout))


def test_an_import_that_is_killed_while_it_writes_leaves_nothing(folder, tmp_path):
    path = tmp_path / "log.csv"
    path.write_text(
        "asset,start,hours\n"
        + "".join(f"M-{number % 3},2024-01-{1 + number // 3:02} 10:00,1\n" for number in range(30))
    )
    counts = "SELECT (SELECT count(*) FROM downtime_event), (SELECT count(*) FROM assets_asset)"
    with embedded_database(folder) as url, psycopg.connect(url, autocommit=True) as database:
        events, assets = database.execute(counts).fetchone()
        with psycopg.connect(url) as holder:
            # The import's own record is written last, so it waits here with all its events written.
            holder.execute("LOCK TABLE transfer_import IN SHARE MODE")
            with started(folder, "import_log", path, "--site", "NEW") as importing:
                eventually(lambda: database.execute("SELECT 1 FROM pg_locks WHERE NOT granted").fetchone())
                importing.kill()
        assert database.execute(counts).fetchone() == (events, assets)

        assert command(folder, "import_log", path, "--site", "NEW").returncode == 0
        assert database.execute(counts).fetchone() == (events + 30, assets + 4)
