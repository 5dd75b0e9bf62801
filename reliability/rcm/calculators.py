from typing import Annotated, Any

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


@calculator(router, "rcm")
def rcm(request: HttpRequest, body: RcmIn) -> dict[str, Any]:
    """The RCM II decision diagram: the consequence, and the task or else the next question."""
    decision = methods.decide(body.answers)
    return {"consequence": decision.consequence, "task": decision.task, "next": decision.next}
