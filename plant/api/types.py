"""What the API's schemas share."""

import re
from collections.abc import Callable
from datetime import date, datetime, tzinfo
from typing import Annotated, Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from ninja import Field, Schema
from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, WithJsonSchema, model_validator

from plant.timekeeping.local_time import instant, start_of_day

MAX_FIELDS = 100


def _not_a_flag(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("Input should be a number")
    return value


def _storable(text: str) -> str:
    if re.search("[\x00\ud800-\udfff]", text):
        raise ValueError("Text cannot hold a NUL or half of a surrogate pair")
    return text


def _date_or_time(value: Any) -> date:
    try:
        if isinstance(value, str) and re.match(r"\d{4}-\d\d-\d\d", value):
            return (
                date.fromisoformat(value)
                if len(value) == 10
                else datetime.fromisoformat(value).replace(microsecond=0)
            )
    except ValueError:
        pass
    raise ValueError("Write a date or time like 2024-03-03, 2024-03-03T22:15 or 2024-03-03T22:15+07:00")


def at_most(most: int) -> BeforeValidator:
    """For a mapping, whose `max_length` pydantic looks at only after it has checked every item."""

    def check(value: Any) -> Any:
        if isinstance(value, dict) and len(value) > most:
            raise ValueError(f"This can have {most:,} items at most.")
        return value

    return BeforeValidator(check)


Id = Annotated[int, Field(ge=1, le=2**63 - 1), BeforeValidator(_not_a_flag)]
Number = Annotated[float, Field(allow_inf_nan=False), BeforeValidator(_not_a_flag)]
Text = Annotated[str, AfterValidator(_storable)]
When = Annotated[
    Any,
    BeforeValidator(_date_or_time),
    WithJsonSchema(
        {
            "type": "string",
            "description": "ISO 8601. Without an offset it is the site's time.",
            "examples": ["2024-03-03T22:15"],
        }
    ),
]


class Input(BaseModel):
    """A misspelt field is refused, because passing over it would store something else than was meant."""

    model_config = ConfigDict(extra="forbid")

    @model_validator(mode="before")
    @classmethod
    def has_few_fields(cls, values: Any) -> Any:
        """Refusing each of very many takes seconds."""
        if isinstance(values, dict) and len(values) > MAX_FIELDS:
            raise ValueError(f"An object can have {MAX_FIELDS} fields at most.")
        return values


class Paging(Schema):
    limit: int = Field(100, ge=1, le=1000)
    offset: int = Field(0, ge=0, le=10**9)

    def page(self, rows: QuerySet[Any], shown: Callable[[Any], Any]) -> dict[str, Any]:
        return {
            "items": [shown(row) for row in rows[self.offset : self.offset + self.limit]],
            "count": rows.count(),
        }


def instant_of(when: date, zone: tzinfo, field: str, *, after: datetime | None = None) -> datetime:
    try:
        return instant(when, zone, after=after) if isinstance(when, datetime) else start_of_day(when, zone)
    except ValidationError as error:
        raise ValidationError({field: error}) from None


def local(moment: datetime | None, zone: tzinfo) -> str | None:
    return moment.astimezone(zone).isoformat(timespec="seconds") if moment else None
