"""Which column holds which field in a list of hour-meter readings."""

from django.utils.translation import gettext_lazy

from plant.transfer.columns.proposal import Proposal
from plant.transfer.columns.table import Column

READING_FIELDS = {
    "asset": gettext_lazy("Machine"),
    "at": gettext_lazy("Date, or date and time"),
    "at_time": gettext_lazy("Time"),
    "hours": gettext_lazy("Hours on the meter"),
    "new_meter": gettext_lazy("First reading of a new meter"),
    "site": gettext_lazy("Site"),
}


def propose_for_readings(proposal: Proposal) -> None:
    """A header such as "Time" may stand over the date or over the time of day, so the cells decide."""
    proposal.take("at", _may_hold_dates)
    proposal.take("hours", _may_hold_hours)
    proposal.take("at_time", _holds_no_dates, headers_of="at")


def _may_hold_dates(column: Column) -> bool:
    return column.holds_dates or not column.is_filled


def _may_hold_hours(column: Column) -> bool:
    return column.holds_numbers or not column.holds_times


def _holds_no_dates(column: Column) -> bool:
    return not column.holds_dates
