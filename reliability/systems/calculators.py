from dataclasses import asdict
from typing import Annotated, Any

import numpy as np
from django.http import HttpRequest
from ninja import Field, Router
from pydantic import BeforeValidator, ValidationInfo, field_validator

from plant.api.types import Input, Number, Text, at_most
from reliability import methods
from reliability.analysis.api.calculating import LawIn, NotNegative, Positive, Share, calculator
from reliability.methods.systems.ahp import MAX_ITEMS, Priorities, overall_weights
from reliability.methods.systems.blocks import MAX_DEPTH, system_availability

router = Router()
MAX_BLOCKS = 2000
# A k-of-n node takes time in proportion to k times n.
MAX_REDUNDANT = 100
# An allocation works through each of them thousands of times.
MAX_REDUNDANT_TO_ALLOCATE = 1000
# The answer has two numbers for each block at each time.
MAX_SYSTEM_TIMES = 100
MAX_RESPONDENTS = 200
Name = Annotated[Text, Field(min_length=1, max_length=250)]
Chance = Annotated[Number, Field(ge=0, le=1)]


def _check_size(top: Any, *, most_with_standbys: int = MAX_BLOCKS) -> Any:
    """Takes the JSON as it was sent, because checking each block of a huge diagram takes seconds."""
    waiting, count, with_standbys = [(top, 1)], 0, 0
    while waiting:
        block, depth = waiting.pop()
        if depth > MAX_DEPTH:
            raise ValueError(f"A diagram can be {MAX_DEPTH} levels deep.")
        if not (isinstance(block, dict) and isinstance(members := block.get("blocks"), list)):
            continue
        count += len(members)
        if count > MAX_BLOCKS:
            raise ValueError(f"A diagram can have {MAX_BLOCKS:,} blocks.")
        if block.get("needs") not in (None, len(members)):
            with_standbys += len(members)
            if len(members) > MAX_REDUNDANT:
                raise ValueError(f"A block with standbys can have {MAX_REDUNDANT} members.")
            if with_standbys > most_with_standbys:
                raise ValueError(f"The blocks with standbys can have {most_with_standbys:,} members in all.")
        waiting += [(each, depth + 1) for each in members]
    return top


def _check_size_to_allocate(top: Any) -> Any:
    return _check_size(top, most_with_standbys=MAX_REDUNDANT_TO_ALLOCATE)


class BlockIn(Input):
    name: Name
    law: LawIn | None = None
    blocks: list["BlockIn"] = []
    needs: int | None = Field(None, ge=1, description="How many of its blocks; all by default")
    cost_planned: Positive | None = None
    cost_failure: Positive | None = None
    mttr: NotNegative | None = Field(None, description="For the availability")

    def block(self) -> methods.Block:
        if (self.cost_planned is None) != (self.cost_failure is None):
            raise ValueError(f"block {self.name} needs both costs, or neither")
        costs = (
            methods.Costs(planned=self.cost_planned, failure=self.cost_failure)
            if self.cost_planned and self.cost_failure
            else None
        )
        members = [each.block() for each in self.blocks]
        return methods.Block(
            name=self.name,
            law=self.law.law() if self.law else None,
            blocks=members,
            needs=self.needs,
            costs=costs,
        )

    def availabilities(self) -> dict[str, float]:
        found = {name: share for each in self.blocks for name, share in each.availabilities().items()}
        if self.law and self.mttr is not None:
            found[self.name] = 1 / (1 + self.mttr / float(self.law.law().mean_life_up_to(np.inf)))
        return found


class SystemIn(Input):
    block: Annotated[BlockIn, BeforeValidator(_check_size)]
    times: list[NotNegative] = Field([], max_length=MAX_SYSTEM_TIMES)


@calculator(router, "system")
def system(request: HttpRequest, body: SystemIn) -> dict[str, Any]:
    """Each block's reliability and importance at the times, and the system's MTTF and availability."""
    block, shares = body.block.block(), body.block.availabilities()
    importances = [methods.importance(block, time) for time in body.times]
    failing = {leaf.name for leaf in block.leaves() if leaf.law}
    return {
        "reliability": methods.system_reliability(block, body.times),
        "importance": {each.name: [at[each.name] for at in importances] for each in block.walk()},
        "mttf": methods.system_mttf(block),
        "availability": system_availability(block, shares) if failing <= shares.keys() else None,
        "never_fail": [leaf.name for leaf in block.leaves() if not leaf.law],
    }


class CandidateIn(Input):
    name: Name
    current: Chance | None = None
    feasibility: Chance | None = None
    maximum: Chance = 1
    blocks: list["CandidateIn"] = Field([], description="In place of current and feasibility")
    needs: int | None = Field(None, ge=1)

    def block(self, found: dict[str, methods.Candidate]) -> methods.Block:
        if not self.blocks:
            if self.current is None or self.feasibility is None:
                raise ValueError(f"blocks need current and feasibility, which {self.name} lacks")
            found[self.name] = methods.Candidate(
                current=self.current, feasibility=self.feasibility, maximum=self.maximum
            )
        return methods.Block(
            name=self.name, blocks=[each.block(found) for each in self.blocks], needs=self.needs
        )


class AllocationIn(Input):
    target: Share
    # Before the blocks, whose check reads it.
    needs: int | None = Field(None, ge=1, description="How many of the blocks; all by default")
    blocks: list[CandidateIn] = Field(min_length=1)

    @field_validator("blocks", mode="before")
    @classmethod
    def are_within_the_limits(cls, blocks: Any, others: ValidationInfo) -> Any:
        _check_size_to_allocate({"blocks": blocks, "needs": others.data.get("needs")})
        return blocks


@calculator(router, "allocation")
def allocation(request: HttpRequest, body: AllocationIn) -> dict[str, Any]:
    """Shares a reliability target out among blocks, at the least effort."""
    candidates: dict[str, methods.Candidate] = {}
    top = methods.Block(name="", blocks=[each.block(candidates) for each in body.blocks], needs=body.needs)
    return asdict(methods.allocate(top, candidates, body.target))


class PlanIn(Input):
    block: Annotated[BlockIn, BeforeValidator(_check_size_to_allocate)]
    feasibility: Annotated[dict[Name, Chance], at_most(MAX_BLOCKS)] = Field(
        description="Of the blocks to allocate over: subsystems, or machines"
    )
    mission: Positive
    target: Share
    horizon: Positive


@calculator(router, "plan")
def plan(request: HttpRequest, body: PlanIn) -> dict[str, Any]:
    """From a target for a system to an interval for each part, with what that costs over the horizon."""
    return asdict(
        methods.plan(
            body.block.block(), body.feasibility, **body.model_dump(include={"mission", "target", "horizon"})
        )
    )


Matrix = Annotated[list[Annotated[list[Number], Field(max_length=MAX_ITEMS)]], Field(max_length=MAX_ITEMS)]
Names = Annotated[list[Name], Field(min_length=1, max_length=MAX_ITEMS)]


class RespondentIn(Input):
    criteria: Matrix
    alternatives: Annotated[dict[Name, Matrix], at_most(MAX_ITEMS)] = Field(
        description="One for each criterion"
    )


class AhpIn(Input):
    criteria: Names
    alternatives: Names
    respondents: list[RespondentIn] = Field(min_length=1, max_length=MAX_RESPONDENTS, fail_fast=True)


@calculator(router, "ahp")
def ahp(request: HttpRequest, body: AhpIn) -> dict[str, Any]:
    """Weights from pairwise answers, with the consistency of the group and of each respondent."""
    for field in ("criteria", "alternatives"):
        if len(set(getattr(body, field))) < len(getattr(body, field)):
            raise ValueError(f"{field} must all differ")
    if any(set(each.alternatives) != set(body.criteria) for each in body.respondents):
        raise ValueError("respondents must compare the alternatives under each criterion, and no other")

    def worst(found: Priorities, names: list[str]) -> list[str] | None:
        return [names[index] for index in found.worst] if found.worst else None

    def weighed(respondents: list[RespondentIn]) -> dict[str, Any]:
        criteria = methods.priorities(*(each.criteria for each in respondents))
        under = {
            name: methods.priorities(*(each.alternatives[name] for each in respondents))
            for name in body.criteria
        }
        if len(criteria.weights) != len(body.criteria) or any(
            len(each.weights) != len(body.alternatives) for each in under.values()
        ):
            raise ValueError("respondents must give a row and a column for each criterion or alternative")
        return {
            "criteria": dict(zip(body.criteria, criteria.weights, strict=True)),
            "criteria_consistency": criteria.consistency_ratio,
            "criteria_worst": worst(criteria, body.criteria),
            "alternatives": {
                name: dict(zip(body.alternatives, each.weights, strict=True)) for name, each in under.items()
            },
            "alternatives_consistency": {name: each.consistency_ratio for name, each in under.items()},
            "alternatives_worst": {name: worst(each, body.alternatives) for name, each in under.items()},
            "weights": dict(
                zip(body.alternatives, overall_weights(criteria, list(under.values())), strict=True)
            ),
        }

    return {**weighed(body.respondents), "respondents": [weighed([each]) for each in body.respondents]}
