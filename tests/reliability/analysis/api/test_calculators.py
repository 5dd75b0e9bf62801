import pytest

from tests.cases import assert_agrees, worked_cases

WEIBULL = {"family": "weibull", "shape": 2.5, "scale": 1000}


@worked_cases(
    "fit", "trend", "interval", "inspection", "system", "allocation", "ahp", "plan", "rcm", "spares"
)
def test_worked_case(api_of, calculator, case):
    status, answer = api_of("manager")("POST", f"/calc/{calculator}", case["input"])

    assert status == case.get("status", 200), answer
    assert_agrees(answer, case.get("expect", {}), case.get("tolerance", 1e-4), within=case.get("within"))


@pytest.mark.parametrize(
    ("calculator", "body", "field"),
    [
        ("fit", {"failures": [1] * 5001}, "failures"),
        ("fit", {"failures": [1, 2], "weights": [0, 0, 0]}, "weights"),
        ("fit", {"failures": [1, 2], "cost_planned": 1}, "cost_failure"),
        ("trend", {"times": [5, 9], "end": 7}, "end"),
        ("interval", {"law": {"family": "weibull", "shape": 2}, "planned": 1, "failure": 5}, "law"),
        ("interval", {"law": {**WEIBULL, "mu": 3}, "planned": 1, "failure": 5}, "law"),
        ("interval", {"law": WEIBULL, "planned": 0, "failure": 5}, "planned"),
        (
            "inspection",
            {"failures_per_period": 900, "repair_hours": 9, "inspection_hours": 9, "period_hours": 24},
            None,
        ),
    ],
)
def test_a_refusal_names_the_field(api, calculator, body, field):
    status, answer = api("POST", f"/calc/{calculator}", body)

    assert (status, answer["detail"][0]["field"]) == (422, field)
