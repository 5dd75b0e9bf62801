"""A worked-out plan as the rows of its page and of its workbook."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from plant.pages.exports import Rows, Value
from reliability.analysis.advice.note_texts import text_of
from reliability.analysis.pages.distribution_names import FAMILY_NAMES, parameters
from reliability.systems.models import Plan

Worked = dict[str, Any]


def unit_rows(worked: Worked, result: Worked) -> list[dict[str, Any]]:
    rows = []
    for unit in worked["units"]:
        own = {name: result[name][unit["key"]] for name in ("current", "allocated", "intervals", "jobs")}
        rows.append({**unit, **own, "days": own["intervals"] and own["intervals"] / worked["hours_a_day"]})
    return rows


def leaf_rows(worked: Worked, result: Worked, horizon: float) -> list[dict[str, Any]]:
    rows = []
    for leaf in worked["leaves"]:
        if planned := result["leaves"].get(leaf["key"]):
            rates = {
                "cost": "rate",
                "cost_run_to_failure": "rate_run_to_failure",
                "cost_cheapest": "cheapest_rate",
            }
            costs = {name: planned[rate] and planned[rate] * horizon for name, rate in rates.items()}
            law = f"{FAMILY_NAMES[leaf['law']['family']]}: {parameters(leaf['law'])}"
            rows.append(
                {**leaf, **planned, **costs, "law_text": law, "note_texts": list(map(text_of, leaf["notes"]))}
            )
    return rows


def remarks_on(worked: Worked, result: Worked) -> dict[str, Any]:
    leaves, planned = worked["leaves"], result.get("leaves", {})
    return {
        "useless": [leaf["label"] for leaf in leaves if planned.get(leaf["key"], {}).get("pm_buys_nothing")],
        "without_costs": [
            leaf["label"]
            for leaf in leaves
            if leaf["key"] in planned and planned[leaf["key"]]["rate"] is None
        ],
        "never_fail": [leaf["label"] for leaf in leaves if not leaf["law"]],
        "sources": Counter(leaf["source"] for leaf in leaves),
        "misleading": sum(leaf["dates_mislead"] for leaf in leaves),
    }


def sheets_of(plan: Plan, worked: Worked) -> dict[str, Rows]:
    results = [each for each in worked["targets"] if not each["out_of_reach"]]
    totals = [
        "target",
        "mission_reliability",
        "mission_reliability_without",
        "failures",
        "failures_without",
        "cost",
        "cost_run_to_failure",
        "cost_cheapest",
    ]
    units = ["label", "feasibility", "current", "allocated", "intervals", "days", "jobs"]
    leaves = [
        "tag",
        "label",
        "law_text",
        "source",
        "interval",
        "reliability",
        "rate",
        "cost_per_cycle",
        "cost",
        "cost_run_to_failure",
        "cheapest_interval",
        "cost_cheapest",
        "pm_buys_nothing",
    ]
    headers = {
        "label": "name",
        "intervals": "interval",
        "days": "interval_days",
        "law_text": "law",
        "rate": "cost_per_hour",
    }

    def header(names: list[str]) -> list[Value]:
        return [headers.get(name, name) for name in names]

    def about() -> Iterator[list[Value]]:
        yield ["plan", plan.name]
        yield ["asset", plan.asset.tag]
        yield ["mission_hours", plan.mission]
        yield ["horizon_hours", plan.horizon]
        yield ["currency", worked["currency"]]
        if plan.approved_at:
            yield ["approved_target", plan.approved_target]
            yield ["approved_by", str(plan.approved_by)]
            yield ["approved", plan.approved_at.astimezone(plan.site.zone).date()]

    return {
        "intervals": [
            header(["target", *units]),
            *([each["target"], *map(row.get, units)] for each in results for row in unit_rows(worked, each)),
        ],
        "machines": [
            header(["target", *leaves, "notes"]),
            *(
                [each["target"], *map(row.get, leaves), " ".join(row["note_texts"])]
                for each in results
                for row in leaf_rows(worked, each, plan.horizon)
            ),
        ],
        "targets": [header(totals), *([each[name] for name in totals] for each in results)],
        "about": about(),
    }
