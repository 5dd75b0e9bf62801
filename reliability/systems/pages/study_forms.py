"""The forms of a feasibility study: its criteria, and one person's answers."""

import math
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from plant.history.forms import EditForm
from plant.pages import formats
from reliability.methods.systems.ahp import MAX_ITEMS
from reliability.systems.feasibility.answers import (
    Answers,
    AnswersJson,
    answers_as_json,
    answers_from_json,
    criteria_of,
)
from reliability.systems.feasibility.weights import Question, Section
from reliability.systems.models import Response, Study

NEW_CRITERIA_AT_A_TIME = 2
# Saaty's scale goes from 1, which is equal, to 9. Its odd steps have a word.
STRENGTHS = range(2, 10)
STRENGTH_WORDS = {3: _("somewhat"), 5: _("clearly"), 7: _("much"), 9: _("extremely")}


class CriteriaForm(EditForm):
    """Has a box for each of the study's criteria, and empty boxes for new ones."""

    def __init__(self, data: Any, *, study: Study) -> None:
        super().__init__(data, initial={"version": study.version})
        # The number of each field's criterion, or None for a new one.
        self._numbers: dict[str, int | None] = {}
        criteria = criteria_of(study)
        for criterion in criteria:
            self._add_box(f"kept_{criterion.number}", _("Criterion"), criterion.number, criterion.name)
        for index in range(min(NEW_CRITERIA_AT_A_TIME, MAX_ITEMS - len(criteria))):
            self._add_box(f"new_{index}", _("Another criterion"), None, None)

    def _add_box(self, field: str, label: StrOrPromise, number: int | None, name: str | None) -> None:
        self.fields[field] = forms.CharField(label=label, initial=name, required=False, max_length=100)
        self._numbers[field] = number

    def criteria(self) -> list[tuple[int | None, str]]:
        """The number and the name of each criterion whose box is not empty."""
        criteria = []
        for field, number in self._numbers.items():
            if self.cleaned_data[field]:
                criteria.append((number, self.cleaned_data[field]))
        return criteria


class ResponseForm(EditForm):
    """Has a list of choices for each pair. A pair may be left unanswered."""

    name = forms.CharField(label=_("Respondent"), max_length=150)

    def __init__(
        self, data: Any, *, sections: list[Section], response: Response | None, name: str = ""
    ) -> None:
        if response:
            super().__init__(data, initial={"name": response.name, "version": response.version})
        else:
            super().__init__(data, initial={"name": name})
        self._sections = sections
        self._questions: list[Question] = []
        for section in sections:
            self._questions += section.questions
        stored = answers_from_json(response.answers) if response else {}
        for question in self._questions:
            self.fields[question.pair.key] = _answer_field(question, stored.get(question.pair))

    @property
    def sections(self) -> list[tuple[Section, list[forms.BoundField]]]:
        """Each section with its fields. A study with only one criterion has no criteria to compare."""
        sections = []
        for section in self._sections:
            fields = [self[question.pair.key] for question in section.questions]
            if fields:
                sections.append((section, fields))
        return sections

    def answers(self) -> AnswersJson:
        answers: Answers = {}
        for question in self._questions:
            ratio = self.cleaned_data[question.pair.key]
            if ratio:
                answers[question.pair] = ratio
        return answers_as_json(answers)


def _answer_field(question: Question, stored: float | None) -> forms.TypedChoiceField:
    """Offers the ratios from 9, where the first wins by far, to 1/9, where the second does."""
    labels = {1.0: str(_("Equal (1)"))}
    for strength in STRENGTHS:
        labels[float(strength)] = _winner_label(question.first_name, strength)
        labels[1 / strength] = _winner_label(question.second_name, strength)
    if stored and stored not in labels:
        # A stored answer may lie between the steps, if it is the mean of several people's answers.
        if stored > 1:
            labels[float(stored)] = _winner_label(question.first_name, stored)
        else:
            labels[float(stored)] = _winner_label(question.second_name, 1 / stored)

    choices = [(repr(ratio), labels[ratio]) for ratio in sorted(labels, reverse=True)]
    return forms.TypedChoiceField(
        label=_("%(first)s or %(second)s") % {"first": question.first_name, "second": question.second_name},
        choices=[("", "–"), *choices],
        coerce=float,
        required=False,
        initial=repr(float(stored)) if stored else None,
    )


def _winner_label(name: str, strength: float) -> str:
    """The choice by which `name` wins.

    >>> _winner_label("Mill", 3), _winner_label("Mill", 4)
    ('Mill, somewhat (3)', 'Mill (4)')
    """
    step = int(strength)
    if math.isclose(strength, step) and step in STRENGTH_WORDS:
        return f"{name}, {STRENGTH_WORDS[step]} ({formats.number(strength)})"
    return f"{name} ({formats.number(strength)})"
