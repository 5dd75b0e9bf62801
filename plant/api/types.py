"""The types of fields, the base classes and the paging that the API's schemas share."""

import contextlib
import re
from collections.abc import Callable
from datetime import date, datetime, tzinfo
from typing import Annotated, Any, TypedDict

from django.db.models import QuerySet
from ninja import Field, Schema
from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, WithJsonSchema, model_validator

from plant.pages.field_errors import errors_on
from plant.timekeeping.local_time import instant, start_of_day

MAX_FIELDS = 100


def _not_a_boolean(value: Any) -> Any:
    """Pydantic would take `true` for the number 1."""
    if isinstance(value, bool):
        raise ValueError("Input should be a number")
    return value


def _storable(text: str) -> str:
    """Refuses the characters that PostgreSQL cannot store."""
    if re.search("[\x00\ud800-\udfff]", text):
        raise ValueError("Text cannot hold a NUL or half of a surrogate pair")
    return text


def _date_or_time(value: Any) -> date:
    """Reads ISO 8601. A date with no time stays a date, and fractions of a second are dropped."""
    if isinstance(value, str) and re.match(r"\d{4}-\d\d-\d\d", value):
        with contextlib.suppress(ValueError):
            if len(value) == len("2024-03-03"):
                return date.fromisoformat(value)
            return datetime.fromisoformat(value).replace(microsecond=0)
    raise ValueError("Write a date or time like 2024-03-03, 2024-03-03T22:15 or 2024-03-03T22:15+07:00")


def at_most(most: int) -> BeforeValidator:
    """Limits the size of a mapping before its items are checked.

    Pydantic's own `max_length` applies only after it has checked every item, which is slow for a huge mapping.
    """

    def check(value: Any) -> Any:
        if isinstance(value, dict) and len(value) > most:
            raise ValueError(f"This can have {most:,} items at most.")
        return value

    return BeforeValidator(check)


Id = Annotated[int, Field(ge=1, le=2**63 - 1), BeforeValidator(_not_a_boolean)]
Number = Annotated[float, Field(allow_inf_nan=False), BeforeValidator(_not_a_boolean)]
Text = Annotated[str, AfterValidator(_storable)]
# A date or a datetime. Turn it into an instant with `instant_of`.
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
    """The base of every request body. It refuses unknown fields, so that a misspelt one is not silently ignored."""

    model_config = ConfigDict(extra="forbid")

    @model_validator(mode="before")
    @classmethod
    def has_few_fields(cls, values: Any) -> Any:
        """Refuses a huge object as a whole, because making an error for each of its fields takes seconds."""
        if isinstance(values, dict) and len(values) > MAX_FIELDS:
            raise ValueError(f"An object can have {MAX_FIELDS} fields at most.")
        return values


class Page(TypedDict):
    """One page of a list, and how many items the whole list has."""

    items: list[Any]
    count: int


class Paging(Schema):
    limit: int = Field(100, ge=1, le=1000)
    offset: int = Field(0, ge=0, le=10**9)

    def page(self, rows: QuerySet[Any], shown: Callable[[Any], Any] | None = None) -> Page:
        """The requested page of `rows`. If the response's schema cannot read a row itself, `shown` converts it."""
        items = list(rows[self.offset : self.offset + self.limit])
        if shown:
            items = [shown(row) for row in items]
        return Page(items=items, count=rows.count())


def instant_of(when: date, zone: tzinfo, field: str, *, after: datetime | None = None) -> datetime:
    """The instant in UTC for a `When`. A date means the start of that day. An error names `field`.

    >>> from zoneinfo import ZoneInfo
    >>> print(instant_of(date(2024, 3, 3), ZoneInfo("Asia/Jakarta"), "start"))
    2024-03-02 17:00:00+00:00
    """
    with errors_on(field):
        if isinstance(when, datetime):
            return instant(when, zone, after=after)
        return start_of_day(when, zone)


def local(moment: datetime | None, zone: tzinfo) -> str | None:
    """An instant as the API gives it: in ISO 8601, with the offset of the site's time zone.

    >>> from zoneinfo import ZoneInfo
    >>> local(datetime.fromisoformat("2024-03-02T17:00Z"), ZoneInfo("Asia/Jakarta"))
    '2024-03-03T00:00:00+07:00'
    """
    if moment is None:
        return None
    return moment.astimezone(zone).isoformat(timespec="seconds")
