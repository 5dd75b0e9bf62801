"""The API's calculator for the RCM II decision diagram."""

from typing import Annotated, TypedDict

from django.http import HttpRequest
from ninja import Field, Router
from pydantic import StrictBool

from plant.api.types import MAX_FIELDS, Input, at_most
from reliability import methods
from reliability.analysis.api.calculating import calculator
from reliability.methods.rcm import QUESTIONS

router = Router()


class RcmIn(Input):
    answers: Annotated[dict[str, StrictBool | None], at_most(MAX_FIELDS)] = Field(
        description=f"Any of: {', '.join(QUESTIONS)}"
    )


class RcmAnswer(TypedDict):
    consequence: str | None
    # Until the answers lead to a task, this is None and `next` is the question to answer.
    task: str | None
    next: str | None


@calculator(router, "rcm")
def rcm(request: HttpRequest, body: RcmIn) -> RcmAnswer:
    """The RCM II decision diagram: the consequence, and the task or else the next question."""
    decision = methods.decide(body.answers)
    return RcmAnswer(consequence=decision.consequence, task=decision.task, next=decision.next)
