"""The fields that a log can have a column for, with their labels."""

from django.utils.translation import gettext_lazy

from plant.downtime.models import DETAILS

# In the order in which the review page lists them. A detail is named here only to give it a place in that order.
BUILT_IN_FIELDS = {
    "asset": gettext_lazy("Machine"),
    "component": gettext_lazy("Component"),
    "start": gettext_lazy("Start: date, or date and time"),
    "start_time": gettext_lazy("Start: time"),
    "end": gettext_lazy("End: date, or date and time"),
    "end_time": gettext_lazy("End: time"),
    "hours": gettext_lazy("Duration"),
    "kind": gettext_lazy("Kind of stop"),
    "kind_text": gettext_lazy("Text that explains the kind's code"),
    "reason": gettext_lazy("Reason or state, which tells breakdowns from the rest"),
    "description": DETAILS["description"].label_of_column(),
    "failure_mode": gettext_lazy("Failure mode"),
    "cause": DETAILS["cause"].label_of_column(),
    "action": DETAILS["action"].label_of_column(),
    "cost": DETAILS["cost"].label_of_column(),
    "currency": gettext_lazy("Currency"),
    "asset_name": gettext_lazy("Machine's name"),
    "asset_number": gettext_lazy("Number or line that tells like machines apart"),
    "location": gettext_lazy("Location, for rows that name no machine"),
    "site": gettext_lazy("Site"),
    "status": gettext_lazy("Status, to leave out what was not carried out"),
    "user_status": gettext_lazy("Second status"),
    "reported": gettext_lazy("Date reported, for rows with no start"),
    "reported_time": gettext_lazy("Time reported"),
    "planned_start": gettext_lazy("Planned start"),
    "shift": gettext_lazy("Shift, for times past midnight"),
    "stopped": gettext_lazy("The machine stopped: yes or no"),
    "ran_on": gettext_lazy("The machine ran on: yes or no"),
    "ticket_closed": gettext_lazy("Ticket closed"),
    "year": gettext_lazy("Start: year"),
    "month": gettext_lazy("Start: month"),
    "day": gettext_lazy("Start: day"),
    "still_down": gettext_lazy("Still down"),
    "date_only": gettext_lazy("Time of day unknown"),
    "crew_size": DETAILS["crew_size"].label_of_column(),
    "waiting_hours": DETAILS["waiting_hours"].label_of_column(),
    "withdrawn": gettext_lazy("Reason for withdrawing"),
    "unit": gettext_lazy("Unit of each duration"),
    "minutes": gettext_lazy("Minutes to add to the hours"),
    "start_half": gettext_lazy("Start: AM or PM"),
    "end_half": gettext_lazy("End: AM or PM"),
    "event": gettext_lazy("The event's identity, in Rawat's own export"),
}
# Every other detail of an event comes at the end.
LOG_FIELDS = BUILT_IN_FIELDS | {name: detail.label_of_column() for name, detail in DETAILS.items()}
