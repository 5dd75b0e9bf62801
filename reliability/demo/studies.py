"""The demo's RCM studies: the filler's as it was published (Murti, 2011), and an invented one."""

import csv
from dataclasses import dataclass, field
from operator import itemgetter
from pathlib import Path

from plant.assets.models import Site
from plant.timekeeping.intervals import Unit
from reliability.methods.rcm import QUESTIONS
from reliability.rcm import services
from reliability.rcm.models import Entry, Function, FunctionalFailure, Subsystem

# The inputs and outputs of each subsystem. The publication names the subsystems, and Rawat adds the flows.
FILLER_FLOWS = {
    "Power": ("Mains supply\nOperator's commands", "Switched power"),
    "Drive": ("Switched power\nGrease", "Timed rotation"),
    "Bottle handling": ("Washed bottles\nTimed rotation", "Spaced bottles"),
    "Filling": ("Spaced bottles\nDrink\nCompressed air", "Full bottles"),
    "Capping": ("Full bottles\nCrowns", "Sealed bottles"),
}
OPERATIONAL = {"evident": True, "safety": False, "environment": False, "operational": True}
ON_CONDITION = {**OPERATIONAL, "on_condition": True}
DISCARD = {**OPERATIONAL, "on_condition": False, "restoration": False, "discard": True}


@dataclass(frozen=True, kw_only=True)
class InventedEntry:
    """A row of the invented study. Without answers, its task is left undecided."""

    functional_failure: str
    effect: str
    cause: str
    severity: int
    occurrence: int
    detection: int
    answers: dict[str, bool] = field(default_factory=dict)
    task_text: str = ""
    warning_days: float | None = None
    every: float | None = None
    unit: Unit = Unit.DAYS
    done_by: str = ""


# By the name of the failure mode.
CASE_PACKER = {
    "Cup torn": InventedEntry(
        functional_failure="Drops bottles",
        effect="A bottle falls, and jams the case",
        cause="The rubber hardens and cracks",
        severity=5,
        occurrence=5,
        detection=6,
        answers=DISCARD,
        task_text="Replace the suction cups",
        every=300,
        unit=Unit.HOURS,
        done_by="Operator",
    ),
    "Vacuum lost": InventedEntry(
        functional_failure="Drops bottles",
        effect="The head lifts nothing",
        cause="A worn lip leaks",
        severity=5,
        occurrence=5,
        detection=4,
        answers=ON_CONDITION,
        task_text="Read the vacuum gauge",
        warning_days=14,
        every=7,
        unit=Unit.DAYS,
        done_by="Operator",
    ),
    "Belt snapped": InventedEntry(
        functional_failure="Does not move",
        effect="The packer stops, and the belt whips the guard",
        cause="Fatigue of the cords",
        severity=9,
        occurrence=5,
        detection=3,
    ),
    "No signal": InventedEntry(
        functional_failure="Does not move",
        effect="The packer waits for a case that is there",
        cause="Dust, or a knock",
        severity=4,
        occurrence=1,
        detection=7,
        answers=DISCARD,
        task_text="Replace the photo eye",
        every=6,
        unit=Unit.MONTHS,
        done_by="Electrician",
    ),
}


def load_filler_study(site: Site, path: Path) -> None:
    """Adds the filler's study, from a CSV file with a row for each failure mode."""
    study = services.save_study(
        study=services.start_study(machine=site.assets.get(tag="FILLER")),
        context="The filler of a line for glass bottles. It has no standby, so the line stops when it does. "
        "The functions, modes and decisions are those of E. C. Murti (2011).",
        boundary="From the timing screw at the infeed to the crowner.",
    )
    subsystems = {}
    for name, (inputs, outputs) in FILLER_FLOWS.items():
        subsystems[name] = services.save_piece(
            piece=Subsystem(study=study), name=name, inputs=inputs, outputs=outputs
        )
    with path.open(encoding="utf-8") as file:
        rows = sorted(csv.DictReader(file), key=itemgetter("functional_failure"))
    for row in rows:
        function = services.save_piece(
            piece=Function(study=study), text=row["function"], subsystem=subsystems[row["subsystem"]]
        )
        _code, text = row["functional_failure"].split(" ", 1)
        failure = services.save_piece(piece=FunctionalFailure(study=study), function=function, text=text)
        entry = services.save_entry(
            entry=Entry(study=study),
            asset=site.assets.get(name=row["component"]),
            mode=row["failure_mode"],
            failure=failure,
            effect=row["effect"],
        )
        answered_yes = dict.fromkeys(row["answered_yes"].split(), True)
        answered_no = dict.fromkeys(row["answered_no"].split(), False)
        _answer_all(entry, answered_yes | answered_no)


def load_invented_study(site: Site) -> None:
    """Adds a study of the invented site's first case packer."""
    study = services.save_study(
        study=services.start_study(machine=site.assets.get(tag="CP-101")),
        context="Invented. It packs bottles into cases round the clock, with no standby.",
        boundary="From the bottle infeed to the case outfeed. The air supply is left out.",
    )
    head = services.save_piece(
        piece=Subsystem(study=study),
        name="Packing head",
        inputs="Bottles\nEmpty cases\nVacuum",
        outputs="Full cases",
    )
    function = services.save_piece(
        piece=Function(study=study),
        subsystem=head,
        text="Put bottles into cases",
        standard="24 to a case, 15 cases a minute",
    )
    for entry in Entry.objects.filter(study=study).select_related("mode"):
        if entry.mode.name in CASE_PACKER:
            _fill_in(entry, function, CASE_PACKER[entry.mode.name])
        else:
            # The demo should also show failure modes that are logged, but are in no study.
            services.delete_piece(piece=entry)


def _fill_in(entry: Entry, function: Function, invented: InventedEntry) -> None:
    failure = services.save_piece(
        piece=FunctionalFailure(study=function.study), function=function, text=invented.functional_failure
    )
    rated = services.save_entry(
        entry=entry,
        failure=failure,
        effect=invented.effect,
        cause=invented.cause,
        severity=invented.severity,
        occurrence=invented.occurrence,
        detection=invented.detection,
    )
    services.set_task(
        entry=_answer_all(rated, invented.answers),
        task_text=invented.task_text,
        warning_days=invented.warning_days,
        every=invented.every,
        unit=invented.unit,
        done_by=invented.done_by,
    )


def _answer_all(entry: Entry, answers: dict[str, bool]) -> Entry:
    """Gives the answers one by one, in the order in which the decision diagram asks for them."""
    for question in QUESTIONS:
        if question in answers:
            services.answer(entry=entry, question=question, value=answers[question])
    return Entry.objects.get(pk=entry.pk)
