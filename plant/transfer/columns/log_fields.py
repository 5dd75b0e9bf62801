"""What a log can hold."""

from django.utils.translation import gettext_lazy

LOG_FIELDS = {
    "asset": gettext_lazy("Machine"),
    "component": gettext_lazy("Component"),
    "start": gettext_lazy("Start: date, or date and time"),
    "start_time": gettext_lazy("Start: time"),
    "end": gettext_lazy("End: date, or date and time"),
    "end_time": gettext_lazy("End: time"),
    "hours": gettext_lazy("Duration"),
    "kind": gettext_lazy("Kind of stop"),
    "description": gettext_lazy("Description"),
    "failure_mode": gettext_lazy("Failure mode"),
    "cause": gettext_lazy("Cause"),
    "action": gettext_lazy("What was done"),
    "cost": gettext_lazy("Cost"),
    "currency": gettext_lazy("Currency"),
    "asset_name": gettext_lazy("Machine's name"),
    "site": gettext_lazy("Site"),
    "status": gettext_lazy("Status, to leave out what was cancelled"),
    "year": gettext_lazy("Start: year"),
    "month": gettext_lazy("Start: month"),
    "day": gettext_lazy("Start: day"),
    "still_down": gettext_lazy("Still down"),
    "date_only": gettext_lazy("Time of day unknown"),
    "crew_size": gettext_lazy("Crew size"),
    "waiting_hours": gettext_lazy("Time spent waiting"),
    "withdrawn": gettext_lazy("Reason for withdrawing"),
    "unit": gettext_lazy("Unit of each duration"),
    "minutes": gettext_lazy("Minutes to add to the hours"),
    "start_half": gettext_lazy("Start: AM or PM"),
    "end_half": gettext_lazy("End: AM or PM"),
}
# A column of yes and no may give the kind: what each means. SAP's "Breakdown" says nothing about unmarked rows.
FLAGS: dict[str, tuple[str, str | None]] = {
    **dict.fromkeys(("breakdown", "msaus", "ausfall"), ("breakdown", None)),
    **dict.fromkeys(("planned", "isplanned", "terencana"), ("planned", "breakdown")),
    "unplanned": ("breakdown", "planned"),
}
