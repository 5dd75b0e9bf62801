"""The `fit` command."""

import json

import pytest
from django.core.management import CommandError

from tests.processes import command
from tests.records import run
from tests.reliability.analysis.histories import NIST, NIST_FAILURES, nist_lines
from tests.workbooks import xlsx


@pytest.fixture
def fitted(tmp_path):
    def fit(content, *options):
        path = tmp_path / "lives.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return json.loads(run("fit", path, "--json", *options)[0])

    return fit


def weibull_of(answer):
    weibull = answer["histories"][0]["fits"]["weibull"]
    return weibull["shape"], weibull["scale"]


@pytest.mark.parametrize(
    "content",
    [
        "time,state\n" + nist_lines("{},F", "500,S"),
        "Bearing tests\n\nUmur (jam);Keadaan\n"
        + nist_lines("{},0;rusak", "500,0; Suspended")
        + "\nTotal;7771",
        "hours\tcensored\n" + nist_lines("{}\t0", "500\t1"),
        nist_lines("{}\tF", "500\ts"),
        nist_lines("{}", "500+"),
        nist_lines("{} F", "500 S"),
        nist_lines("{}", "500+").replace("\n", ", "),
        "count,life,state\n" + "".join(f"1,{each},F\n" for each in NIST_FAILURES) + "10,500,S",
        xlsx([["Time", "State"], *([each, "F"] for each in NIST_FAILURES), *[[500, "S"]] * 10]),
    ],
    ids=range(9),
)
def test_ways_to_write_a_list(fitted, content):
    assert weibull_of(fitted(content)) == pytest.approx(NIST, rel=1e-4)


def test_ones_and_zeros_under_a_bare_header_are_asked_about(fitted):
    content = "time,state\n" + nist_lines("{},1", "500,0")

    with pytest.raises(CommandError, match="open questions"):
        fitted(content)
    assert weibull_of(fitted(content, "--one-means", "F")) == pytest.approx(NIST, rel=1e-4)


def test_a_wrong_life_is_never_dropped_silently(fitted):
    with pytest.raises(CommandError, match="rejected rows"):
        fitted("time\n10\n0\n30\nlong")


def test_many_histories_borrow_within_their_class(fitted):
    rows = [f"{life * scale},P{scale},Pump" for scale in (1, 2, 3) for life in (64, 91, 84, 65, 80)]

    histories = fitted("\n".join(["time,history,class", *rows, "900,New,pump", "900,Fan,"]))["histories"]

    assert [(each["name"], each["advice"]["verdict"]) for each in histories[3:]] == [
        ("New", "replace"),
        ("Fan", "more_data"),
    ]


def test_cumulative_ages_give_the_trend_and_the_mean(fitted):
    rows = "".join(f"A,{age},F\n" for age in (5, 40, 43, 175, 389, 712, 747, 795, 1299, 1478))

    answer = fitted(f"system,time,state\n{rows}A,1500,S\nB,1500,S", "--cumulative")

    assert answer["histories"][0]["trend"]["laplace"] == pytest.approx(
        -1.32694918
    )  # NIST 8.4.5.2, with SciPy
    assert answer["mean_cumulative"]["mean"][-1] == 5


@pytest.mark.processes
def test_the_command_needs_no_database(tmp_path):
    (tmp_path / "v.csv").write_text("time\n64\n91\n84\n65\n80\n116\n91\n106\n")

    result = command(tmp_path / "data", "fit", tmp_path / "v.csv", "--cost-planned", 1, "--cost-failure", 9)

    assert "replace" in result.stdout
    assert not (tmp_path / "data").exists()
