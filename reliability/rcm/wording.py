"""The questions and outcomes of the RCM II decision diagram, in plain words."""

from dataclasses import dataclass

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from reliability.methods.rcm import HARMFUL, PREVENTIVE


@dataclass(frozen=True)
class Question:
    text: StrOrPromise
    help: StrOrPromise


QUESTIONS = {
    "evident": Question(
        _("If this failure happens, and nothing else has failed, will the operators notice?"),
        _(
            "Answer no for a failure that stays hidden until something else goes wrong, as with a stuck "
            "relief valve or a standby pump that will not start."
        ),
    ),
    "safety": Question(
        _("Could this failure hurt or kill someone?"),
        _("Include any further damage that the failure causes."),
    ),
    "environment": Question(
        _("Could this failure break an environmental rule or standard?"),
        _("Think of spills, emissions and noise."),
    ),
    "operational": Question(
        _("Does this failure cost output, quality or service, beyond the repair itself?"),
        _("Answer no if a standby takes over, or the repair can wait."),
    ),
    "on_condition": Question(
        _("Would a regular check catch this failure in time?"),
        _(
            "The failure must give a warning early enough for someone to act. The warning may show on an "
            "instrument or in the product's quality, or a person may see, hear or feel it."
        ),
    ),
    "restoration": Question(
        _("Would overhauling the part at a fixed age prevent this failure?"),
        _(
            "Failures must become more likely after a known age, and most parts must reach that age. The overhaul "
            "must make the part as good as new."
        ),
    ),
    "discard": Question(
        _("Would replacing the part at a fixed age prevent this failure?"),
        _("Failures must become more likely after a known age, and most parts must reach that age."),
    ),
    "failure_finding": Question(
        _("Can the part be tested regularly, to find out whether it has failed?"),
        _("It must be practical to do the test as often as needed, and the test must not add to the risk."),
    ),
    "multiple_failure_harmful": Question(
        _(
            "If something else fails while this part is not working, could that harm people or the environment?"
        ),
        _("Think of the danger that this part protects against."),
    ),
    "combination": Question(
        _("Would several tasks together bring the risk down to a tolerable level?"),
        _("If not, the equipment must be redesigned. Running to failure is not acceptable here."),
    ),
}
CONSEQUENCES = {
    "hidden": _("Hidden"),
    "safety": _("Safety"),
    "environment": _("Environment"),
    "operational": _("Operational"),
    "non_operational": _("Non-operational"),
}
TASKS = {
    "on_condition": _("On-condition check"),
    "restoration": _("Scheduled restoration"),
    "discard": _("Scheduled discard"),
    "failure_finding": _("Failure finding"),
    "combination": _("Combination of tasks"),
    "redesign": _("Redesign"),
    "run_to_failure": _("Run to failure"),
}
TASK_MEANINGS = {
    "on_condition": _("Check regularly for a warning sign, and act before the part fails."),
    "restoration": _("Overhaul the part at a fixed age, whatever its condition."),
    "discard": _("Replace the part with a new one at a fixed age, whatever its condition."),
    "failure_finding": _(
        "Test the part regularly, to find out whether it has failed without anyone noticing."
    ),
    "combination": _("No single task is enough, so several tasks are used together."),
    "redesign": _("No task makes the risk tolerable, so a redesign is compulsory."),
    "run_to_failure": _(
        "Schedule no maintenance, and repair the part when it fails. A redesign may still pay."
    ),
}
FINDINGS = {"supports": _("Supported"), "contradicts": _("Contradicted"), "open": _("Cannot yet tell")}
NO_LOG = _("Rawat cannot read the log of this component. It may have been moved to another machine.")
# The headers of the standard worksheet, in its order.
COLUMNS = {
    "evident": "H",
    "safety": "S",
    "environment": "E",
    "operational": "O",
    "on_condition": "H1 S1 O1 N1",
    "restoration": "H2 S2 O2 N2",
    "discard": "H3 S3 O3 N3",
    "failure_finding": "H4",
    "multiple_failure_harmful": "H5",
    "combination": "S4",
}


def when_worth_doing(question: str, consequence: str | None) -> StrOrPromise:
    """The condition under which a preventive task is worth doing. It is empty for any other question."""
    if question not in PREVENTIVE:
        return ""
    if consequence in HARMFUL and question != "on_condition":
        return _(
            "This failure could harm people or the environment, so all parts must reach that age, and the risk "
            "that is left must be tolerable."
        )
    if consequence in (*HARMFUL, "hidden"):
        return _("Say yes only if the risk that is left is tolerable.")
    return _("Say yes only if the task costs less than the failures that it prevents.")
