"""What the calculators for systems take, and the limits that keep each of them quick."""

from typing import Annotated, Any

import numpy as np
from ninja import Field
from pydantic import BeforeValidator, ValidationInfo, field_validator

from plant.api.types import Input, Number, Text, at_most
from reliability import methods
from reliability.analysis.api.calculating import LawIn, NotNegative, Positive, Share
from reliability.methods.systems.ahp import MAX_ITEMS
from reliability.methods.systems.blocks import MAX_DEPTH

MAX_BLOCKS = 2000
# The members of one block with standbys. A k-of-n block takes time in proportion to k times n.
MAX_REDUNDANT = 100
# The members of all such blocks together, because an allocation works through each of them thousands of times.
MAX_REDUNDANT_TO_ALLOCATE = 1000
# The answer has two numbers for each block at each time.
MAX_SYSTEM_TIMES = 100
MAX_RESPONDENTS = 200

Name = Annotated[Text, Field(min_length=1, max_length=250)]
Names = Annotated[list[Name], Field(min_length=1, max_length=MAX_ITEMS)]
Chance = Annotated[Number, Field(ge=0, le=1)]
MatrixRow = Annotated[list[Number], Field(max_length=MAX_ITEMS)]
Matrix = Annotated[list[MatrixRow], Field(max_length=MAX_ITEMS)]


def _check_size(top: Any, *, max_redundant_in_all: int = MAX_BLOCKS) -> Any:
    """Checks the JSON as it was sent, because validating each block of a huge diagram would take seconds."""
    blocks = 0
    redundant = 0
    waiting = [(top, 1)]
    while waiting:
        block, depth = waiting.pop()
        if depth > MAX_DEPTH:
            raise ValueError(f"A diagram can be {MAX_DEPTH} levels deep.")
        members = block.get("blocks") if isinstance(block, dict) else None
        if not isinstance(members, list):
            continue
        blocks += len(members)
        if blocks > MAX_BLOCKS:
            raise ValueError(f"A diagram can have {MAX_BLOCKS:,} blocks.")
        has_standbys = block.get("needs") not in (None, len(members))
        if has_standbys:
            redundant += len(members)
            _check_redundancy(len(members), redundant, max_redundant_in_all)
        for member in members:
            waiting.append((member, depth + 1))
    return top


def _check_redundancy(in_block: int, in_all: int, max_in_all: int) -> None:
    if in_block > MAX_REDUNDANT:
        raise ValueError(f"A block with standbys can have {MAX_REDUNDANT} members.")
    if in_all > max_in_all:
        raise ValueError(f"The blocks with standbys can have {max_in_all:,} members in all.")


def _check_size_to_allocate(top: Any) -> Any:
    return _check_size(top, max_redundant_in_all=MAX_REDUNDANT_TO_ALLOCATE)


class BlockIn(Input):
    name: Name
    law: LawIn | None = None
    blocks: list["BlockIn"] = []
    needs: int | None = Field(None, ge=1, description="How many of its blocks must work; all by default")
    cost_planned: Positive | None = None
    cost_failure: Positive | None = None
    mttr: NotNegative | None = Field(None, description="The mean time to repair, for the availability")

    def block(self) -> methods.Block:
        costs = self._costs()
        members = [member.block() for member in self.blocks]
        law = self.law.law() if self.law else None
        return methods.Block(name=self.name, law=law, blocks=members, needs=self.needs, costs=costs)

    def _costs(self) -> methods.Costs | None:
        if self.cost_planned is None and self.cost_failure is None:
            return None
        if self.cost_planned is None or self.cost_failure is None:
            raise ValueError(f"block {self.name} needs both costs, or neither")
        return methods.Costs(planned=self.cost_planned, failure=self.cost_failure)

    def availabilities(self) -> dict[str, float]:
        """The availability of each block that has both a distribution and an MTTR, by its name."""
        found = {}
        for member in self.blocks:
            found.update(member.availabilities())
        if self.law and self.mttr is not None:
            mean_life = float(self.law.law().mean_life_up_to(np.inf))
            found[self.name] = 1 / (1 + self.mttr / mean_life)
        return found


class SystemIn(Input):
    block: Annotated[BlockIn, BeforeValidator(_check_size)]
    times: list[NotNegative] = Field([], max_length=MAX_SYSTEM_TIMES)


class CandidateIn(Input):
    name: Name
    current: Chance | None = None
    feasibility: Chance | None = None
    maximum: Chance = 1
    blocks: list["CandidateIn"] = Field([], description="In place of current and feasibility")
    needs: int | None = Field(None, ge=1)

    def block(self, candidates: dict[str, methods.Candidate]) -> methods.Block:
        """Builds the diagram, and adds each of its leaves to `candidates`."""
        if not self.blocks:
            candidates[self.name] = self._candidate()
        members = [member.block(candidates) for member in self.blocks]
        return methods.Block(name=self.name, blocks=members, needs=self.needs)

    def _candidate(self) -> methods.Candidate:
        if self.current is None or self.feasibility is None:
            raise ValueError(f"blocks need current and feasibility, which {self.name} lacks")
        return methods.Candidate(current=self.current, feasibility=self.feasibility, maximum=self.maximum)


class AllocationIn(Input):
    target: Share
    # This must be declared before `blocks`, whose check reads it.
    needs: int | None = Field(None, ge=1, description="How many of the blocks must work; all by default")
    blocks: list[CandidateIn] = Field(min_length=1)

    @field_validator("blocks", mode="before")
    @classmethod
    def are_within_the_limits(cls, blocks: Any, others: ValidationInfo) -> Any:
        _check_size_to_allocate({"blocks": blocks, "needs": others.data.get("needs")})
        return blocks


class PlanIn(Input):
    block: Annotated[BlockIn, BeforeValidator(_check_size_to_allocate)]
    feasibility: Annotated[dict[Name, Chance], at_most(MAX_BLOCKS)] = Field(
        description="Of the blocks to allocate over: subsystems, or machines"
    )
    mission: Positive
    target: Share
    horizon: Positive


class RespondentIn(Input):
    criteria: Matrix
    alternatives: Annotated[dict[Name, Matrix], at_most(MAX_ITEMS)] = Field(
        description="One matrix for each criterion"
    )


class AhpIn(Input):
    criteria: Names
    alternatives: Names
    respondents: list[RespondentIn] = Field(min_length=1, max_length=MAX_RESPONDENTS, fail_fast=True)
