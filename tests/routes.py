"""Every page's route with who may open it, and one small plant that has a record for each."""

import io
from datetime import date
from typing import NamedTuple

from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import get_resolver, reverse
from PIL import Image

from plant.assets.models import Holiday
from plant.assets.services.classes import class_named
from plant.assets.services.meters import save_reading
from plant.assets.services.tree import add_asset
from plant.downtime.services.bulk import Correction
from plant.downtime.services.mending import Mending, mend_events
from plant.downtime.services.photos import add_photos, picture_in
from plant.operations.users.services import create_user
from plant.stores.models import Part
from plant.stores.services import move_stock, save_part, set_fit
from plant.transfer.models import Import
from plant.transfer.services import run_import
from plant.work.services import raise_now
from reliability.adoption.services import adopt_advice
from reliability.rcm import services as rcm
from reliability.rcm.models import Function, FunctionalFailure, Subsystem
from reliability.systems.services import save_plan, save_response
from tests.lines import small_line
from tests.records import at, log
from tests.studies import DISCARD, decided, log_lives

# In every name that a user types. No page may let it through as markup, or show it to another site's users.
MARK = "<i>Zq7</i>"
EVERYONE = {"engineer", "manager", "admin"}
ENGINEERS, MANAGERS, ADMINS = {"engineer", "admin"}, {"manager", "admin"}, {"admin"}
# The routes, by the roles that may use them. Each is written in one of these ways:
#   tasks                   a page that names no record
#   task:task               a page whose address names that record of `whole_plant`; commas separate several
#   mode-suggestions:?part  the record goes in the query, as ?asset=
#   task-act:task!          a route that takes only posts
RULES = [
    (
        EVERYONE,
        """dashboard causes ahead results flaws report search lives tree asset-suggestions systems rcm orders
        orders-overdue orders-open orders-closed work-month work-week tasks parts change-password tokens events modes
        bulk-changes bulk-change:change
        changes asset:part asset-fits:part asset-trend:part asset-what-if:part asset-branch:machine
        asset-changes:machine meter:metered labels:machine system:line feasibility:line feasibility-answer:line
        plans:line plan-add:line plan:plan plan-edit:plan rcm-study:machine rcm-fmea:machine rcm-decisions:machine
        rcm-decide:entry order:order task:task part:spare event:event photo:photo mode-suggestions:?part
        adopt-plan:plan! daily-email!""",
    ),
    (
        ENGINEERS,
        """event-add imports rcm-start order-add task-add part-add asset-settings:part event-leave-out:event
        reading:reading feasibility-criteria:line feasibility-response:response rcm-edit:machine rcm-copy:machine
        rcm-entry-add:machine rcm-entry:entry rcm-subsystem-add:machine rcm-function-add:machine
        rcm-failure-add:machine rcm-subsystem:machine,subsystem rcm-function:machine,function
        rcm-failure:machine,failure order-edit:order order-cancel:order task-edit:task part-edit:spare part-fit:spare
        part-move:spare event-parts:event mode-edit:mode event-edit:event event-close:event event-withdraw:event
        import:import rcm-matrix:machine! rcm-study-mode:part,mode! rcm-answer:entry! rcm-task:entry!
        order-corrective:event! task-act:task! adopt-advice:part! adopt-decision:entry! part-ordered:spare!
        event-mend bulk-change-undo:change! event-reinstate:event! photo-remove:photo!""",
    ),
    (MANAGERS, "plan-approve:plan!"),
    (
        ADMINS,
        """site-add classes users user-add class:class asset-add:machine asset-edit:machine asset-move:machine
        asset-retire:machine site:site span-add:site span:span rcm-scales:site user-edit:user user-changes:user
        asset-merge:machine asset-copy:machine silences
        asset-restore:machine! holiday-remove:holiday! system-needs:line! import-undo:import!""",
    ),
]
OPEN_TO_ALL = {"login", "password-reset", "health", "event-ready", "language"}
# These depend on something other than the role, and have tests of their own.
SPECIAL = {"logout", "first-admin", "new-password", "demo-sign-in", "token-revoke"}


def route_names(patterns=None):
    for each in get_resolver().url_patterns if patterns is None else patterns:
        if not hasattr(each, "url_patterns"):
            yield each.name
        elif each.namespace != "api":
            yield from route_names(each.url_patterns)


class Route(NamedTuple):
    name: str
    address: str
    roles: set[str]
    method: str
    names_a_record: bool


def routes(records):
    """Each route in RULES, with an address that names the given records."""
    for roles, listed in RULES:
        for rule in listed.split():
            yield _route(rule, roles, records)


def _route(rule, roles, records):
    method = "post" if rule.endswith("!") else "get"
    name, _colon, keys = rule.removesuffix("!").partition(":")
    if keys.startswith("?"):
        address = f"{reverse(name)}?asset={records[keys.removeprefix('?')].pk}"
    else:
        address = reverse(name, args=[records[key].pk for key in keys.split(",") if key])
    return Route(name, address, roles, method, names_a_record=bool(keys))


def picture(size=(40, 30), kind="JPEG", **options):
    content = io.BytesIO()
    Image.new("RGB", size, "red").save(content, kind, **options)
    return SimpleUploadedFile(f"photo.{kind.lower()}", content.getvalue())


def whole_plant(site, text=MARK):
    line = small_line(site)
    machine = add_asset(parent=site.asset, level="machine", tag=f"M{text}", name=text)
    part = add_asset(parent=machine, level="component", name=f"Seal {text}")
    log_lives(part, 4, 12, mode=text, since=400)
    texts = {"description": text, "cause": text, "failure_mode": text}
    log(machine, "2024-02-01T08:00", 3, waiting_hours=1, cost=50, **texts)
    event = log(line.mill, "2025-02-01T08:00", still_down=True, **texts)
    add_photos(event=event, pictures=[picture_in(picture())])

    study = rcm.start_study(machine=machine)
    subsystem = rcm.save_piece(piece=Subsystem(study=study), name=text, inputs=text, outputs=text)
    function = rcm.save_piece(piece=Function(study=study), text=text, subsystem=subsystem)
    failure = rcm.save_piece(piece=FunctionalFailure(study=study), function=function, text=text)
    spare = save_part(part=Part(site=site), name=text, unit_price=5, lead_time_days=30)
    set_fit(part=spare, asset=part, quantity=1)
    move_stock(part=spare, kind="count", quantity=0, note=text)
    task = adopt_advice(asset=part)
    upload = Import(
        subject="log",
        filename=f"{text}.csv",
        content=b"asset,start\nA,2024-05-01 10:00",
        choices={"site": "WORKS"},
    )
    user = create_user(username="colleague", name=text, role="engineer", password=None, sites=[site])
    mending = Mending([Correction(event.pk, {"action": text})], {"action": text})
    return {
        "site": site,
        "span": site.spans.get(),
        "holiday": Holiday.objects.create(site=site, day=date(2024, 5, 1), name=text),
        "class": class_named("Pump"),
        "line": line,
        "machine": machine,
        "metered": line.mill,
        "part": part,
        "reading": save_reading(machine=line.mill, at=at("2024-02-01"), hours=5),
        "event": event,
        "mode": event.failure_mode,
        "photo": event.photos.get(),
        "import": run_import(record=upload).record,
        "plan": save_plan(asset=line, name=text, mission=8760, horizon=8760, targets=[0.9]),
        "response": save_response(asset=line, name=text, answers={}),
        "subsystem": subsystem,
        "function": function,
        "failure": failure,
        "entry": decided(
            part, DISCARD, mode=text, failure=failure, effect=text, severity=9, occurrence=1, detection=2
        ),
        "spare": spare,
        "task": task,
        "order": raise_now(task=task),
        "user": user,
        "change": mend_events(mending=mending, by=user).record,
    }
