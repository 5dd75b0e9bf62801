"""Adds an event's details to the API's schemas, each by the type that it is declared with."""

from decimal import Decimal
from typing import Any, TypeVar, assert_never

from pydantic import BaseModel, Field, create_model

from plant.api import types
from plant.downtime.details import (
    AnyDetail,
    DetailValue,
    Hours,
    LongText,
    Money,
    Number,
    ShortText,
    WholeNumber,
    YesNo,
)
from plant.downtime.models import DETAILS

MAX_AMOUNT = 1e15
Model = TypeVar("Model", bound=BaseModel)
# A type and a default, as pydantic's `create_model` takes them.
Definition = tuple[Any, Any]


def taking_details(schema: type[Model]) -> type[Model]:
    """A class decorator that gives a request's schema an optional field for each detail."""
    fields: Any = {name: _in_a_request(detail) for name, detail in DETAILS.items()}
    return create_model(schema.__name__, __base__=schema, __module__=schema.__module__, **fields)


def giving_details(schema: type[Model]) -> type[Model]:
    """A class decorator that gives a response's schema a field for each detail."""
    fields: Any = {name: (_in_a_response(detail), ...) for name, detail in DETAILS.items()}
    return create_model(schema.__name__, __base__=schema, __module__=schema.__module__, **fields)


def value_to_store(detail: AnyDetail, sent: DetailValue) -> DetailValue:
    """Turn a detail's value in a request into the model's. Null empties the detail."""
    if sent is None:
        return detail.empty
    if isinstance(detail, Money):
        return round(Decimal(str(sent)), 2)
    return sent


def _in_a_request(detail: AnyDetail) -> Definition:
    match detail:
        case ShortText() | LongText():
            return types.Text | None, None
        case WholeNumber():
            return int | None, Field(None, ge=0, le=detail.at_most)
        case Number():
            return types.Number | None, Field(None, ge=detail.at_least, le=detail.at_most)
        case Hours():
            return types.Number | None, None
        case Money():
            return types.Number | None, Field(None, gt=-MAX_AMOUNT, lt=MAX_AMOUNT)
        case YesNo():
            return bool, False
        case _:
            assert_never(detail)


def _in_a_response(detail: AnyDetail) -> object:
    match detail:
        case ShortText() | LongText():
            return str
        case WholeNumber():
            return int | None
        case Number() | Hours() | Money():
            return float | None
        case YesNo():
            return bool
        case _:
            assert_never(detail)
