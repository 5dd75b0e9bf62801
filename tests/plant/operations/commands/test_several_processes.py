"""The shape of docker-compose.yml: two web servers and two workers, on a PostgreSQL that Rawat does not run."""

import contextlib
import json
import re
import threading
import time
import urllib.error
from datetime import datetime, timedelta
from http.client import HTTPException

import psycopg
import pytest
import yaml

from plant.transfer.pages.views import SMALL_FILE_BYTES
from reliability.analysis.tasks import BLOCK
from tests.cases import assert_agrees
from tests.outside_database import outside_cluster
from tests.plant.operations.commands.loggers import Loggers
from tests.processes import ROOT, Visitor, command, eventually, is_running, postmaster, started
from tests.records import PASSWORD

# One worker runs all of these, so that the installation is started only once.
pytestmark = [pytest.mark.processes, pytest.mark.xdist_group("installation")]

COMPOSE = (ROOT / "docker-compose.yml").read_text()
SERVICES = yaml.safe_load(COMPOSE)["services"]
# Enough for three jobs, of which a worker takes two at a time.
MACHINES = 2 * BLOCK + 10
ASSETS = (
    "tag,name,parent,level,class,records_from,records_until\nWORKS,Works,,site,,2024-01-01,2024-12-31\n"
    + "".join(f"M-{number},Mill,WORKS,machine,{'Mill' * (number < 5)},,\n" for number in range(MACHINES))
)


class Works:
    """The running installation."""

    def __init__(self, stack, folder):
        self.stack, self.folder, self.cluster = stack, folder, stack.enter_context(outside_cluster())
        self.url, self.port = self.cluster.new_database("works"), self.cluster.running_port()
        self.started, self.workers, self.webs, self.visitor = [], [], [], Visitor("")
        self.fill_up()
        (folder / "assets.csv").write_text(ASSETS)
        self.run("import_assets", folder / "assets.csv")
        self.run("create_user", "chief", "--role", "admin")
        self.token, self.mill = (
            self.run("create_token", "chief").strip(),
            self.one("SELECT id FROM assets_asset WHERE tag = 'M-0'"),
        )

        self.visitor.post("/accounts/login/", username="chief", password=PASSWORD)

    def fill_up(self):
        """Starts what is not running, as Docker would."""
        for service, running in (("worker", self.workers), ("web", self.webs)):
            running[:] = [each for each in running if each.poll() is None]
            running += [
                self.start(service) for _ in range(SERVICES[service]["deploy"]["replicas"] - len(running))
            ]
        self.visitor.address = self.webs[0].address

    def start(self, service):
        """On loopback, a free port and a file of its own, which is all that differs from the container."""
        alive = self.folder / f"alive-{len(self.started)}"
        own = {"0.0.0.0": "127.0.0.1", "8000": "0", "/tmp/alive": alive}
        arguments = [own.get(each, each) for each in SERVICES[service]["command"][1:]]
        self.started.append(self.stack.enter_context(started(self.folder, *arguments, DATABASE_URL=self.url)))
        self.started[-1].alive = alive
        return self.started[-1]

    def run(self, *arguments):
        result = command(self.folder, *arguments, DATABASE_URL=self.url, RAWAT_PASSWORD=PASSWORD)
        assert result.returncode == 0, result.stderr
        return result.stdout

    def rows(self, query, *values):
        with psycopg.connect(self.url, autocommit=True) as database:
            cursor = database.execute(query, values or None)
            return cursor.fetchall() if cursor.description else None

    def one(self, query, *values):
        return self.rows(query, *values)[0][0]

    @contextlib.contextmanager
    def holding(self, query):
        with contextlib.closing(psycopg.connect(self.url)) as holder:
            holder.execute(query)
            yield

    def kill_database(self):
        server = postmaster(self.cluster.folder.parent)
        doomed = [server, *server.children()]
        for each in doomed:
            with contextlib.suppress(Exception):
                each.kill()
        eventually(lambda: not any(map(is_running, doomed)))

    def hurry(self):
        """Brings forward what a minute would: the jobs that wait, and the search for those of dead workers."""
        self.rows("UPDATE procrastinate_jobs SET scheduled_at = now() WHERE status = 'todo'")
        for task in ("retry_stalled_jobs", "sweep_analyses"):
            self.rows(
                "INSERT INTO procrastinate_jobs (queue_name, task_name, args) VALUES ('default', %s, %s)",
                task,
                json.dumps({"timestamp": 0}),
            )

    def hurry_until_none(self, count_query):
        """Hurries the workers once a second, until the query counts nothing."""

        def is_done():
            if self.one(count_query) == 0:
                return True
            self.hurry()
            time.sleep(1)
            return False

        eventually(is_done)

    def settles_as_from_scratch(self):
        """By the workers alone. The records end in 2024, so no result depends on the time."""
        unsettled = """
            SELECT count(*) FROM assets_asset LEFT JOIN analysis_analysis analysis ON asset_id = id
            WHERE level = 'machine' AND analysis.history_version IS DISTINCT FROM assets_asset.history_version
            OR pool > '' AND pool_size = 0
        """
        self.hurry()
        self.hurry_until_none(unsettled)
        kept_up = self.results()
        self.rows("TRUNCATE analysis_analysis, analysis_periodtotal")
        self.run("reassess")
        assert_agrees(kept_up, self.results(), tolerance=1e-9)

    def results(self):
        analyses = "SELECT to_jsonb(each) - 'as_of' FROM analysis_analysis each ORDER BY asset_id"
        totals = "SELECT to_jsonb(each) - 'id' FROM analysis_periodtotal each ORDER BY machine_id, months, first_day"
        return [row for query in (analyses, totals) for (row,) in self.rows(query)]


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    with contextlib.ExitStack() as stack:
        works = Works(stack, tmp_path_factory.mktemp("works"))
        yield works
        alive = [each for each in works.started if each.poll() is None]
        for each in alive:
            each.terminate()
        assert {each.wait(60) for each in alive} == {0}
        assert not (works.folder / "postgres").exists()


@pytest.fixture
def works(running):
    running.fill_up()
    return running


def refusal(visitor, path):
    try:
        visitor.get(path)
    except urllib.error.HTTPError as error:
        return error.code, error.read().decode()
    return None


def test_every_service_has_a_health_check_and_no_secret_has_a_default():
    assert all(service["healthcheck"]["test"] for service in SERVICES.values())
    assert set(re.findall(r"\$\{(\w*(?:PASSWORD|SECRET)\w*:.)", COMPOSE)) == {"POSTGRES_PASSWORD:?"}
    assert [name for name, service in SERVICES.items() if "ports" in service] == ["proxy"]


def test_they_share_the_work(works):
    assert (len(works.webs), len(works.workers)) == (2, 2)
    eventually(lambda: all(each.alive.exists() for each in works.workers))

    # Signed in at one server, and known at the other. A site's new calendar is more than a request does itself.
    works.visitor.address = works.webs[1].address
    with works.holding("LOCK TABLE analysis_periodtotal"):
        works.visitor.post("/assets/1/edit/", tag="WORKS", name="Works", calendar="Mon 08:00-16:00")
        busy = "SELECT count(DISTINCT worker_id) FROM procrastinate_jobs WHERE args ? 'block' AND status = 'doing'"
        eventually(lambda: works.one(busy) == 2)

    never_stopped = "SELECT DISTINCT operating_hours FROM analysis_analysis WHERE breakdowns = 0"
    eventually(lambda: works.rows(never_stopped) == [(53 * 8,)])  # 2024 has 53 Mondays


def test_they_wait_for_a_database_that_is_away_and_lose_nothing(works):
    loggers = Loggers(works.token, works.mill)
    loggers.addresses = [each.address for each in works.webs]
    loggers.some_more()
    assert loggers.refusals == set()

    losses = [each.output().count("lost the database") for each in works.workers]
    works.kill_database()
    assert refusal(works.visitor, "/health")[0] == 503
    status, page = refusal(works.visitor, "/")
    assert (status, "The database is not answering" in page) == (503, True)
    for worker, before in zip(works.workers, losses, strict=True):
        eventually(lambda: worker.output().count("lost the database") > before)  # noqa: B023
    works.cluster.start(works.port)

    loggers.some_more()
    acknowledged = sorted(loggers.stop())
    assert acknowledged == works.one(
        "SELECT array_agg(id ORDER BY id) FROM downtime_event WHERE submission > ''"
    )
    assert loggers.refusals == {503}
    assert "Mill" in works.visitor.get("/")
    works.settles_as_from_scratch()


def test_an_import_is_applied_whole_and_once_whatever_is_killed_while_it_writes(works):
    def events():
        return works.one("SELECT count(*) FROM downtime_event")

    def kill_the_web_server():
        works.webs[0].kill()
        works.visitor.address = works.webs[1].address

    def kill_the_workers():
        for each in works.workers:
            each.kill()
            each.wait()
        works.rows("UPDATE procrastinate_workers SET last_heartbeat = now() - interval '1 minute'")
        works.workers.append(works.start("worker"))

    def kill_the_database():
        works.kill_database()
        works.cluster.start(works.port)

    def confirm(page):
        seen = re.search(r'name="seen" value="(\w+)"', works.visitor.get(page))[1]
        with contextlib.suppress(OSError, HTTPException):
            works.visitor.post(page, confirm="", seen=seen)

    # The web server imports a small file itself, and leaves a large one to the workers.
    trials = [
        (kill_the_web_server, 0),
        (kill_the_workers, SMALL_FILE_BYTES),
        (kill_the_database, SMALL_FILE_BYTES),
    ]
    for month, (kill, size) in enumerate(trials, 1):
        starts = [datetime(2024, month, 1) + timedelta(hours=number**1.6) for number in range(50)]
        rows = (
            f"M-{number % 5},{start:%Y-%m-%d %H:%M},1,{'x' * (size // 50)}\n"
            for number, start in enumerate(starts)
        )
        content, before = "asset,start,hours,description\n" + "".join(rows), events()
        page = works.visitor.upload("/imports/", "log.csv", content, subject="log", site="WORKS")

        # An import raises its machines' versions last, so it waits here with all its events written.
        with works.holding(f"SELECT 1 FROM assets_asset WHERE id = {works.mill} FOR NO KEY UPDATE"):
            threading.Thread(target=confirm, args=[page], daemon=True).start()
            writing = """
                SELECT count(*) FROM pg_locks WHERE relation = 'downtime_event'::regclass AND mode = 'RowExclusiveLock'
                AND pid IN (SELECT pid FROM pg_locks WHERE NOT granted)
            """
            eventually(lambda: works.one(writing))  # noqa: B023
            kill()
            assert events() in ([before, before + 50] if kill is kill_the_database else [before])

        unfinished = "SELECT count(*) FROM transfer_import WHERE state <> 'done' OR progress < 1"
        works.hurry_until_none(unfinished)
        assert events() == before + 50
    authors = "SELECT DISTINCT pgh_context->>'user' FROM downtime_eventchange"
    assert works.rows(authors) == works.rows("SELECT id::text FROM accounts_user")
    works.settles_as_from_scratch()
