"""The conclusions that Rawat draws about a log's rows, each with the answers that a user may give in its place."""

from collections.abc import Sequence
from dataclasses import replace

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django_stubs_ext import StrOrPromise

from .choices import MAX_EXAMPLES, Choices, Findings, Question, quoted

# For the name of each question, its answers with their labels. Commands and stored choices use the names.
ANSWERS: dict[str, dict[str, StrOrPromise]] = {
    "not_done": {
        "skip": gettext_lazy("Leave them out"),
        "keep": gettext_lazy("Import them as done"),
    },
    "no_stop": {
        "skip": gettext_lazy("Leave them out"),
        "keep": gettext_lazy("Import them as stops"),
    },
    "repeats": {
        "skip": gettext_lazy("Count each job once"),
        "keep": gettext_lazy("Each row is a job of its own"),
    },
    "texts": {
        "follow": gettext_lazy("Follow the text"),
        "ignore": gettext_lazy("Keep them as breakdowns"),
    },
    "states": {
        "until_next": gettext_lazy("Each state lasts until the next row"),
        "unknown": gettext_lazy("The lengths are unknown"),
    },
    "night": {
        "next_day": gettext_lazy("They belong to the next day"),
        "same_day": gettext_lazy("Their dates are right"),
    },
    "ran_on": {
        "yes": gettext_lazy("The machine ran on: no downtime"),
        "no": gettext_lazy("The machine did stop"),
    },
    "length": {
        "duration": gettext_lazy("The duration is right"),
        "end": gettext_lazy("The end is right"),
    },
    "open_tickets": {
        "unknown": gettext_lazy("The length is unknown"),
        "down": gettext_lazy("The machine was down all that time"),
    },
    "long_stops": {
        "unknown": gettext_lazy("The length is unknown"),
        "down": gettext_lazy("The machine was down all that time"),
    },
    "frequent": {
        "short_stops": gettext_lazy("Stops under 15 minutes are other stops"),
        "right": gettext_lazy("They are all breakdowns"),
    },
    "availability": {
        "unknown": gettext_lazy("The lengths are unknown"),
        "right": gettext_lazy("The machines were down that long"),
    },
    "gap": {
        "no_records": gettext_lazy("No records were kept then"),
        "running": gettext_lazy("The machines ran without a stop"),
    },
}


class Rulings:
    """Looks up the user's answers, and tells the user what was concluded.

    `conclude`, `doubt` and `insist` each take the name of a question, a sentence for the user, and the rows that it is
    about. Each returns the answer that is in force.
    """

    def __init__(self, choices: Choices, findings: Findings) -> None:
        for name, answer in choices.answers.items():
            _check(name, answer)
        self._choices = choices
        self._findings = findings

    def answer(self, name: str) -> str:
        """The user's answer to a question, or "" if there is none."""
        return self._choices.answer_to(name)

    def conclude(self, name: str, text: str, rows: Sequence[int], *, usually: str) -> str:
        """Use this where the file shows something clearly. The answer is `usually`, unless the user overrules it."""
        answer = self.answer(name) or usually
        self._findings.rulings.append(_question(name, text, rows, answer, assumed=True))
        return answer

    def doubt(self, name: str, text: str, rows: Sequence[int], *, proposed: str, meanwhile: str) -> str:
        """Use this where only a person can tell. Until the user answers, the answer `meanwhile` is in force."""
        if self.answer(name):
            return self.conclude(name, text, rows, usually=meanwhile)
        question = _question(name, text, rows, proposed, assumed=proposed == meanwhile)
        self._findings.doubts.append(replace(question, in_force=meanwhile))
        return meanwhile

    def insist(self, name: str, text: str, rows: Sequence[int], *, proposed: str) -> str:
        """Use this where the rows are probably wrong as they stand. Nothing is stored until the user answers."""
        if self.answer(name):
            return self.conclude(name, text, rows, usually=proposed)
        self._findings.ask(_question(name, text, rows, proposed, assumed=True))
        return proposed


def _question(name: str, text: str, rows: Sequence[int], answer: str, *, assumed: bool) -> Question:
    return Question(
        code="meaning",
        text=text,
        choice="answers",
        about=name,
        options=tuple(ANSWERS[name]),
        proposed=answer,
        assumed=assumed,
        rows=tuple(rows[:MAX_EXAMPLES]),
    )


def _check(name: str, answer: str) -> None:
    if name not in ANSWERS:
        problem = _("There is no question %(name)s. The questions are: %(names)s.")
        raise ValidationError(problem % {"name": quoted(name), "names": ", ".join(ANSWERS)})
    if answer not in ANSWERS[name]:
        problem = _("%(answer)s is no answer to %(name)s. The answers are: %(answers)s.")
        facts = {"answer": quoted(answer), "name": quoted(name), "answers": ", ".join(ANSWERS[name])}
        raise ValidationError(problem % facts)
