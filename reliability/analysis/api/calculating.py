"""What all the calculators share. They store nothing, and are thin wrappers over `reliability.methods`."""

import functools
import math
from collections.abc import Callable
from typing import Annotated, Any, Literal

import numpy as np
from django.core.exceptions import ValidationError
from django.http import JsonResponse
from ninja import Field, Router
from pydantic import model_validator

from plant.api.errors import BadInput, Refusal
from plant.api.types import Input, Number
from reliability.methods import Law, law_from_dict

MAX_TIMES = 1000
Positive = Annotated[Number, Field(gt=1e-30, lt=1e30)]
NotNegative = Annotated[Number, Field(ge=0, lt=1e30)]
Share = Annotated[Number, Field(gt=0, lt=1)]
Times = Annotated[list[NotNegative], Field(max_length=MAX_TIMES)]


class LawIn(Input):
    family: Literal["weibull", "lognormal", "normal", "exponential"]
    shape: Number | None = Field(None, ge=0.02, le=10_000)
    scale: Positive | None = None
    mu: Number | None = Field(None, gt=-1e30, lt=1e30)
    sigma: Positive | None = None
    rate: Positive | None = None
    location: NotNegative | None = None

    @model_validator(mode="after")
    def is_a_law(self) -> "LawIn":
        law = self.law()
        if extra := {name for name, value in self.model_dump().items() if value} - {"family", *vars(law)}:
            raise ValueError(f"a {self.family} law has no {extra.pop()}")
        if not 1e-100 < float(law.mean_life_up_to(np.inf)) < 1e100:
            raise ValueError("the mean life of this law is out of range")
        return self

    def law(self) -> Law:
        return law_from_dict(self.model_dump(exclude_none=True))


def calculator(router: Router, name: str) -> Callable[[Callable[..., dict[str, Any]]], Any]:
    """Adds `POST /calc/NAME`. What the methods refuse is a 422, and what is undefined is null."""

    def register(calculate: Callable[..., dict[str, Any]]) -> Any:
        @functools.wraps(calculate)
        def view(request: Any, body: Any) -> JsonResponse:
            try:
                with np.errstate(all="ignore"):
                    return JsonResponse(_plain(calculate(request, body)))
            except ValueError as error:
                # The methods start such a message with the name of the argument.
                field = str(error).split()[0]
                raise ValidationError(
                    {field: str(error)} if field in type(body).model_fields else str(error)
                ) from None
            except ArithmeticError:
                raise ValidationError("These numbers are too extreme to calculate with.") from None

        responses = {200: dict[str, Any], 401: Refusal, 422: BadInput}
        return router.post(
            f"/calc/{name}", response=responses, tags=["Calculators"], url_name=f"calc-{name}"
        )(view)

    return register


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
