"""Small invented files, each with a trap from a real plant's file and with its right answer."""

import json
import shlex
from collections import Counter

import pytest

from tests.cases import DATA, assert_agrees
from tests.records import run, run_json

FOLDER = DATA / "field"
CASES = json.loads((FOLDER / "imports.json").read_text(encoding="utf-8"))


def with_counts(answer):
    """Adds the figures that the cases work out from a dry run."""
    events = answer.get("events", [])
    breakdowns = [event for event in events if event["kind"] == "breakdown"]
    stock = Counter()
    for part in answer.get("parts", []):
        stock[part["part"]] += part["stock"] or 0
    return {
        **answer,
        "breakdowns": len(breakdowns),
        "breakdown_hours": sum(event["hours"] or 0 for event in breakdowns),
        "machines": len({event["asset"] for event in events}),
        "components": len({(event["asset"], event["component"]) for event in events if event["component"]}),
        "stock": stock,
    }


@pytest.mark.parametrize("case", CASES, ids=[case["name"] for case in CASES])
def test_it_is_read_rightly_without_a_question(db, monkeypatch, case):
    monkeypatch.chdir(FOLDER)
    *first_commands, last_command = map(shlex.split, case["run"])
    for command in first_commands:
        run(*command)

    status, answer = run_json(*(word for word in last_command if word != "--json"))

    assert (status, answer.get("asks", [])) == (0, []), answer
    if "or_note" in case:
        assert case["or_note"] in [note["code"] for note in answer["assets"][0]["notes"]]
    else:
        assert_agrees(with_counts(answer), case["expect"], case.get("tolerance", 1e-4))
