"""`serve --reload`, on a copy of the source, so that no test edits the checkout."""

import json
import re
import shutil
import signal
import sys
import urllib.error
from http.client import HTTPException

import psutil
import psycopg
import pytest
from babel.messages import mofile
from babel.messages.catalog import Catalog

from plant.server.embedded import embedded_database
from plant.server.serving import reloading
from tests.processes import ROOT, Visitor, command, eventually, is_running, postmaster, started

NEW_MIGRATION = """
from django.db import migrations

class Migration(migrations.Migration):
    dependencies = [("server", "{latest}")]
    operations = [migrations.RunSQL("CREATE TABLE reloaded AS SELECT 42 AS answer", "DROP TABLE reloaded")]
"""


@pytest.fixture
def source(tmp_path):
    copy = tmp_path / "source"
    for name in ("plant", "reliability", "templates", "static", "locale"):
        shutil.copytree(ROOT / name, copy / name)
    return copy


def serve_with_reload(source, folder, *options):
    launch = f"import sys; sys.path[0] = {str(source)!r}; from plant.server.cli import main; main()"
    program = [sys.executable, "-c", launch]
    return started(folder, "serve", "--reload", "--port", 0, *options, program=program)


def page(server, path, **headers):
    """What the newest server answers, or nothing while it is restarting."""
    address = re.findall(r"running at (\S+)/", server.output())[-1]
    try:
        return Visitor(address).open(path, **headers).read().decode()
    except (urllib.error.URLError, ConnectionError, HTTPException):
        return ""


def append(path, text):
    path.write_text(path.read_text() + text)


def processes_of(server, folder):
    return [*psutil.Process(server.pid).children(recursive=True), postmaster(folder)]


def test_every_kind_of_change_takes_effect_even_after_a_syntax_error(source, folder):
    views = source / "plant/server/views.py"
    mended = views.read_text().replace('"status": "ok"', '"status": "reloaded"')
    migrations = source / "plant/server/migrations"
    latest = max(migrations.glob("0*.py")).stem
    catalogue = Catalog(locale="id")
    catalogue.add("A new sentence", "Kalimat baru")

    with serve_with_reload(source, folder) as server:
        database = postmaster(folder)
        assert json.loads(page(server, "/health")) == {"status": "ok"}

        append(views, "\ndef broken(:\n")
        eventually(lambda: "It starts again when a file changes" in server.output())
        assert "SyntaxError" in server.output()
        assert server.poll() is None

        (migrations / "9999_new.py").write_text(NEW_MIGRATION.format(latest=latest))
        (source / "static/new.css").write_text("p { color: teal }")
        login = source / "templates/accounts/sign_in.html"
        login.write_text("""{% translate "A new sentence" %} {% static "new.css" %}""")
        with (source / "locale/id/LC_MESSAGES/django.mo").open("wb") as file:
            mofile.write_mo(file, catalogue)
        views.write_text(mended)

        eventually(lambda: "reloaded" in page(server, "/health"))
        sentence, stylesheet = page(server, "/accounts/login/", **{"Accept-Language": "id"}).rsplit(" ", 1)
        assert sentence == "Kalimat baru"
        assert page(server, stylesheet) == "p { color: teal }"
        with embedded_database(folder) as url, psycopg.connect(url) as connection:
            assert connection.execute("SELECT answer FROM reloaded").fetchall() == [(42,)]
        assert postmaster(folder) == database, "the database kept running throughout"

        processes = processes_of(server, folder)
        server.send_signal(signal.SIGINT)
        assert server.wait(30) == 0
    assert not any(map(is_running, processes))


def test_sigterm_leaves_no_process(source, folder):
    with serve_with_reload(source, folder) as server:
        [web_server] = psutil.Process(server.pid).children()
        eventually(web_server.children)  # the worker
        processes = processes_of(server, folder)
        server.terminate()
        assert server.wait(30) == 0
    assert not any(map(is_running, processes))


def test_the_server_does_not_outlive_a_kill_of_its_watcher(source, folder):
    with serve_with_reload(source, folder, "--no-worker") as server:
        processes = processes_of(server, folder)
        server.kill()
    eventually(lambda: not any(map(is_running, processes)))


@pytest.mark.parametrize(
    ("options", "status", "sentence"),
    [(["--reload", "--port", "many"], 2, "invalid int value"), (["--rel"], 1, "--reload in full")],
)
def test_a_wrong_option_ends_the_command(folder, options, status, sentence):
    result = command(folder, "serve", *options)

    assert result.returncode == status
    assert sentence in result.stderr
    assert postmaster(folder) is None


@pytest.mark.parametrize(
    ("name", "is_watched"),
    [
        ("plant/work/services.py", True),
        ("plant/work/migrations/0002_new.py", True),
        ("reliability/methods/laws.py", True),
        ("templates/work/order.html", True),
        ("static/work/work.css", True),
        ("locale/id/LC_MESSAGES/django.mo", True),
        ("plant/work/__pycache__/services.cpython-311.pyc", False),
        ("templates/work/.order.html.swp", False),
        ("tests/test_routes.py", False),
    ],
)
def test_which_files_are_watched(tmp_path, monkeypatch, name, is_watched):
    monkeypatch.setattr("plant.server.folders.PACKAGE", tmp_path / "plant")
    monkeypatch.setattr(reloading, "PACKAGE", tmp_path / "plant")
    path = tmp_path / name
    path.parent.mkdir(parents=True)
    path.touch()

    assert list(reloading.SourceFiles().watched_files()) == ([path] if is_watched else [])
