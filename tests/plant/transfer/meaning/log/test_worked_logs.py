import json
import shlex

import pytest

from plant.assets.models import Site
from tests.cases import DATA, assert_agrees
from tests.records import run_json

CASES = json.loads((DATA / "logs/expected.json").read_text())


@pytest.mark.parametrize("case", CASES, ids=[f"{case['file']} {case['options']}" for case in CASES])
def test_worked_case(db, case):
    status, answer = run_json(
        "import_log",
        DATA / "logs" / case["file"],
        "--site",
        "TRIAL",
        "--dry-run",
        *shlex.split(case["options"]),
    )

    assert status == case["exit"], answer
    assert_agrees(answer, case["expect"])
    assert not Site.objects.exists()
