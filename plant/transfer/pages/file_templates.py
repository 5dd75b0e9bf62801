"""A template of each kind of file, to download and fill in.

The example rows are of one small plant, so they can be imported in the order of `TEMPLATES`. Their tags begin with EX,
so that a row that is left in by mistake does not land on a real machine.
"""

from collections.abc import Callable, Sequence
from datetime import date, datetime, time, timedelta

from django.http import Http404, HttpRequest, HttpResponseBase
from django.utils import timezone
from django.utils.translation import gettext as _

from plant.accounts.access import SignedIn, for_engineers
from plant.pages.exports import Value, export_sheets
from plant.transfer.models import Subject

from .views import import_list

# The header, and then the rows.
Template = list[Sequence[Value]]
LIVES = "lives"


def _day(days_ago: int) -> date:
    return timezone.localdate() - timedelta(days=days_ago)


def _moment(days_ago: int, hour: int, minute: int = 0) -> datetime:
    return datetime.combine(_day(days_ago), time(hour, minute))


def _assets() -> Template:
    return [
        ["tag", "name", "parent", "level", "class", "installed", "cost_planned", "cost_failure"],
        ["EX-LINE", _("Bottling line"), "", "group", "", None, None, None],
        ["EX-101", _("Feed pump"), "EX-LINE", "machine", _("Pump"), _day(900), None, None],
        ["EX-101-S", _("Seal"), "EX-101", "component", "", None, 150, 900],
        ["EX-102", _("Bottle conveyor"), "EX-LINE", "machine", _("Conveyor"), _day(900), None, None],
        ["EX-102-B", _("Belt"), "EX-102", "component", "", None, 80, 600],
    ]


def _log() -> Template:
    seal, belt = _("Seal"), _("Belt")
    return [
        ["asset", "component", "kind", "start", "end", "failure_mode", "description", "cost"],
        [
            "EX-101",
            seal,
            "breakdown",
            _moment(60, 8, 15),
            _moment(60, 11, 45),
            _("Leak"),
            _("Water at the shaft"),
            850,
        ],
        [
            "EX-102",
            belt,
            "breakdown",
            _moment(41, 22, 30),
            _moment(40, 1),
            _("Torn"),
            _("Torn at the joint"),
            540,
        ],
        ["EX-102", "", "planned", _moment(30, 7), _moment(30, 8), "", _("Monthly inspection"), None],
        ["EX-101", seal, "renewal", _moment(18, 9), _moment(18, 10, 30), "", _("Replaced as planned"), 150],
        ["EX-102", "", "other", _moment(5, 14), _moment(5, 14, 40), "", _("No bottles to fill"), None],
    ]


def _readings() -> Template:
    return [
        ["asset", "at", "hours"],
        ["EX-101", _moment(60, 7), 12_400],
        ["EX-101", _moment(30, 7), 12_890],
        ["EX-101", _moment(2, 7), 13_345.5],
    ]


def _fmea() -> Template:
    return [
        ["machine", "component", "failure_mode", "effect", "cause", "severity", "occurrence", "detection"],
        ["EX-101", _("Seal"), _("Leak"), _("The line stops"), _("Worn faces"), 7, 5, 3],
        ["EX-102", _("Belt"), _("Torn"), _("The line stops"), _("Broken glass"), 6, 4, 6],
    ]


def _parts() -> Template:
    return [
        [
            "part",
            "description",
            "fits",
            "per_renewal",
            "stock",
            "unit",
            "bin",
            "unit_price",
            "lead_time_days",
        ],
        ["EX-K35", _("Seal kit"), "EX-101-S", 1, 2, "EA", "A-01", 95, 21],
        ["EX-B80", _("Conveyor belt"), "EX-102-B", 12.5, 30, "m", "B-04", 4.75, 14],
        ["EX-EP2", _("Grease"), "EX-101; EX-102", 0.2, 3.4, "kg", "C-02", 11.5, 7],
    ]


def _lives() -> Template:
    failures = [[hours, "F"] for hours in (1540, 2180, 2020, 1760, 2450, 1930)]
    return [["time", "state"], *failures, [360, "S"], [2100, "S"]]


TEMPLATES: dict[str, Callable[[], Template]] = {
    Subject.ASSETS: _assets,
    Subject.LOG: _log,
    Subject.READINGS: _readings,
    Subject.FMEA: _fmea,
    Subject.PARTS: _parts,
    LIVES: _lives,
}


def wants_template(request: HttpRequest) -> bool:
    return request.method == "GET" and "template" in request.GET


def download_template(request: HttpRequest) -> HttpResponseBase:
    """Send the template that an address such as `?template=log&export=xlsx` asks for."""
    subject = request.GET["template"]
    if subject not in TEMPLATES:
        raise Http404
    return export_sheets(request, f"{subject}-template", {subject: TEMPLATES[subject]()})


@for_engineers
def import_list_or_template(request: SignedIn) -> HttpResponseBase:
    """The list of imports and the templates share one address."""
    return download_template(request) if wants_template(request) else import_list(request)
