"""The command line, as real processes with the embedded database."""

import json
import subprocess
import sys

import pytest

from tests.cases import DATA, assert_agrees
from tests.processes import ROOT, command, environment, postmaster

pytestmark = pytest.mark.processes


def test_a_command_prints_json_alone_and_leaves_nothing_running(folder):
    result = command(folder, "report", "--json")

    assert_agrees(json.loads(result.stdout), json.loads((DATA / "workshop/report.json").read_text()))
    assert postmaster(folder) is None
    assert folder.parent.stat().st_mode & 0o777 == folder.stat().st_mode & 0o777 == 0o700
    assert (folder / "secret-key").stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize(
    ("arguments", "variables", "sentence"),
    [
        (["serve", "--demo"], {}, "holds real records"),
        (["report", "NOPE"], {}, 'There is no asset "NOPE"'),
        (["import_log", "missing.csv"], {}, "Cannot read missing.csv"),
        (["create_user", "someone", "--role", "admin"], {}, "Set RAWAT_PASSWORD"),
        (["report"], {"DATABASE_URL": "sqlite:///rawat.db"}, "must look like postgresql://"),
    ],
)
def test_a_mistake_gets_a_sentence(folder, arguments, variables, sentence):
    result = command(folder, *arguments, **variables)

    assert (result.returncode, result.stdout) == (1, "")
    assert sentence in result.stderr
    assert "Traceback" not in result.stderr
    assert postmaster(folder) is None


def test_the_other_reliability_package_is_noticed(tmp_path):
    (tmp_path / "reliability-0.9.dist-info").mkdir()
    (tmp_path / "reliability-0.9.dist-info/METADATA").write_text("Name: reliability\nVersion: 0.9\n")

    assert "pip uninstall reliability" in command(tmp_path, "report", PYTHONPATH=str(tmp_path)).stderr


def test_help_and_the_settings_start_nothing(tmp_path):
    folder = tmp_path / "data"

    assert "--dry-run" in command(folder, "import_log", "--help").stdout
    subprocess.run(
        [sys.executable, "-c", "import plant.config.settings"], env=environment(folder), cwd=ROOT, check=True
    )

    assert not folder.exists()
