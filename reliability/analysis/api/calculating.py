"""What all the calculators share. They store nothing, and are thin wrappers over `reliability.methods`."""

import functools
import math
from collections.abc import Callable, Mapping
from dataclasses import asdict
from typing import Annotated, Any, Literal, Self

import numpy as np
from django.core.exceptions import ValidationError
from django.http import HttpRequest, JsonResponse
from ninja import Field, Router
from pydantic import create_model, model_validator

from plant.api.errors import BadInput, Refusal
from plant.api.types import Input, Number
from reliability.methods import Law, law_from_dict
from reliability.methods.distributions.registry import LAWS, PARAMETERS

MAX_TIMES = 1000
Positive = Annotated[Number, Field(gt=1e-30, lt=1e30)]
NotNegative = Annotated[Number, Field(ge=0, lt=1e30)]
Share = Annotated[Number, Field(gt=0, lt=1)]
Times = Annotated[list[NotNegative], Field(max_length=MAX_TIMES)]

# Takes the request and its checked body. Its answer may hold NumPy arrays and infinities.
Calculate = Callable[..., Mapping[str, object]]


def _law_fields() -> type[Input]:
    """A schema with the family, and one optional field for each parameter that any family has."""
    fields: dict[str, Any] = {"family": (Literal[tuple(LAWS)], ...)}
    for name, parameter in PARAMETERS.items():
        limits = Field(**asdict(parameter.calculator_range))
        fields[name] = (Annotated[Number, limits] | None, None)
    return create_model("LawFields", __base__=Input, **fields)


class LawIn(_law_fields()):  # type: ignore[misc]
    """A life distribution: its family, and the parameters of that family."""

    @model_validator(mode="after")
    def is_a_distribution(self) -> Self:
        law = self.law()
        for name, parameter in PARAMETERS.items():
            if getattr(self, name) and parameter not in law.parameters:
                raise ValueError(f"the {law.family} distribution has no {name}")
        if not 1e-100 < float(law.mean_life_up_to(np.inf)) < 1e100:
            raise ValueError("the mean life of this distribution is out of range")
        return self

    def law(self) -> Law:
        return law_from_dict(self.model_dump(exclude_none=True))


def calculator(router: Router, name: str) -> Callable[[Calculate], Any]:
    """Adds `POST /calc/NAME`. Input that the methods refuse gives a 422, and an undefined figure is null."""

    def register(calculate: Calculate) -> Any:
        @functools.wraps(calculate)
        def view(request: HttpRequest, body: Input) -> JsonResponse:
            try:
                with np.errstate(all="ignore"):
                    return JsonResponse(_for_json(calculate(request, body)))
            except ValueError as error:
                raise _refusal(str(error), body) from None
            except ArithmeticError:
                raise ValidationError("These numbers are too extreme to calculate with.") from None

        responses = {200: dict[str, Any], 401: Refusal, 422: BadInput}
        add_route = router.post(
            f"/calc/{name}", response=responses, tags=["Calculators"], url_name=f"calc-{name}"
        )
        return add_route(view)

    return register


def _refusal(message: str, body: Input) -> ValidationError:
    """The methods start a message about one argument with its name, so the refusal can point at that field."""
    first_word = message.split()[0]
    if first_word in type(body).model_fields:
        return ValidationError({first_word: message})
    return ValidationError(message)


def _for_json(value: Any) -> Any:
    """Turns NumPy's values into Python's, and infinity and NaN into None."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _for_json(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_for_json(each) for each in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value
