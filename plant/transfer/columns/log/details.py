"""Finds the columns of an event's details, by the headers that their declarations give."""

from collections.abc import Iterable
from typing import Any

from django.core import checks

from plant.downtime.details import AnyDetail, Number, WholeNumber
from plant.downtime.models import DETAILS, Event
from plant.transfer.columns.proposal import Proposal
from plant.transfer.columns.table import Column
from plant.transfer.vocabulary import HEADERS, ranked_headers

from .fields import BUILT_IN_FIELDS

# Other programs also use these details' headers for other things: "Reason" may be a cause or a kind of stop.
# So they choose their columns after the times, the machine and the kind. Every other detail chooses first.
CHOOSE_LATE = ("description", "cause", "action", "cost", "crew_size", "waiting_hours")
# The import only looks at this field and stores nothing of it, so a detail of the same name can share its column.
SHARED_FIELDS = ("shift",)


def add_headers_of_details() -> None:
    """Add the details' headers to the vocabulary, which cannot read the models because it also runs without Django."""
    for name, detail in DETAILS.items():
        HEADERS["log"][name] = HEADERS["log"].get(name, {}) | _headers_of(detail)


def take_early_details(proposal: Proposal) -> None:
    """Give details their columns before another field can take one of them for its contents."""
    for name, detail in DETAILS.items():
        if name not in CHOOSE_LATE:
            take_detail(proposal, detail)


def take_detail(proposal: Proposal, detail: AnyDetail) -> None:
    """Give the detail the column that has one of its headers. For a number, the cells must be mostly numbers."""

    def fits(column: Column) -> bool:
        if isinstance(detail, WholeNumber | Number):
            return column.holds_numbers or not column.sample
        return True

    proposal.take(detail.name, fits)
    proposal.settle(detail.name)


def check_details(**options: Any) -> list[checks.Error]:
    return clashes_of(DETAILS.values())


def clashes_of(details: Iterable[AnyDetail]) -> list[checks.Error]:
    """Report each detail that would take a name or a header away from another field of the import."""
    errors = []
    for detail in details:
        if detail.name in CHOOSE_LATE:
            continue
        if detail.name in BUILT_IN_FIELDS and detail.name not in SHARED_FIELDS:
            problem = f"Event.{detail.name} has a name that the import of a log uses for something else."
            errors.append(checks.Error(problem, hint="Choose another name.", obj=Event, id="transfer.E001"))
        else:
            errors += _clashing_headers(detail)
    return errors


def _clashing_headers(detail: AnyDetail) -> list[checks.Error]:
    errors = []
    for header in _headers_of(detail):
        for field, headers in HEADERS["log"].items():
            if field == detail.name or header not in headers:
                continue
            problem = f"Event.{detail.name} has the header “{header}”, which an import reads as “{field}”."
            hint = (
                "Choose another name or header, or take this one from the other field. Headers are listed in "
                "plant/downtime/models.py and plant/transfer/vocabulary/log.toml."
            )
            errors.append(checks.Error(problem, hint=hint, obj=Event, id="transfer.E002"))
    return errors


def _headers_of(detail: AnyDetail) -> dict[str, int]:
    """Its own name comes first, because the export writes that."""
    return ranked_headers(f"{detail.name} | {detail.headers}" if detail.headers else detail.name)
