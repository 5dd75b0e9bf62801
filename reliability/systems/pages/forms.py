import math
import re
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from plant.history.forms import EditForm
from plant.pages import formats
from reliability.analysis.pages.forms import OptionsForm, positive_field
from reliability.methods.systems.ahp import MAX_ITEMS
from reliability.systems.diagram import Node
from reliability.systems.feasibility import Answers, Section
from reliability.systems.models import Laws, Over, Plan, Response, Study
from reliability.systems.plans import USUAL_FEASIBILITY, units_of

MAX_TYPED = 300
STRENGTHS = {3: _("somewhat"), 5: _("clearly"), 7: _("much"), 9: _("extremely")}


class NumberListField(forms.CharField):
    """Such as "70, 85, 90"."""

    def __init__(self, *, most: float, longest: int, **options: Any) -> None:
        super().__init__(max_length=200, **options)
        self._most, self._longest = most, longest

    def clean(self, value: Any) -> list[float]:
        text = super().clean(value).replace("%", " ")
        try:
            # In "99,5" the comma is a decimal one. In "1,000" it is neither, which the zero gives away.
            parts = re.split(r"[,;\s]+", re.sub(r"(?<=\d),(?=\d(?![\d.]))", ".", text))
            numbers = sorted({-1 if re.match(r"0\d", part) else float(part) for part in parts if part})
        except ValueError:
            numbers = []
        if (
            not numbers
            or len(numbers) > self._longest
            or not all(1 <= each <= self._most for each in numbers)
        ):
            problem = _("Give up to %(count)s numbers from 1 to %(most)s, with commas between them.")
            raise forms.ValidationError(problem % {"count": self._longest, "most": self._most})
        return numbers


class SystemOptions(OptionsForm):
    times = NumberListField(
        label=_("Times for the table, in hours"),
        most=10_000_000,
        longest=8,
        initial="168, 744, 2160, 4344, 8760",
    )
    at = positive_field(_("Time for the diagram, in hours"), most=1e7)
    laws = forms.ChoiceField(
        label=_("Laws"), choices=Laws.choices, initial=Laws.FITTED, widget=forms.RadioSelect
    )


class CriteriaForm(EditForm):
    def __init__(self, data: Any, *, study: Study) -> None:
        super().__init__(data, initial={"version": study.version})
        for number, name in study.criteria:
            self.fields[f"kept_{number}"] = forms.CharField(
                label=_("Criterion"), initial=name, required=False, max_length=100
            )
        for index in range(min(2, MAX_ITEMS - len(study.criteria))):
            self.fields[f"new_{index}"] = forms.CharField(
                label=_("Another criterion"), required=False, max_length=100
            )

    def criteria(self) -> list[tuple[int | None, str]]:
        named = [
            (*field.split("_"), name)
            for field, name in self.cleaned_data.items()
            if field != "version" and name
        ]
        return [(int(number) if kind == "kept" else None, name) for kind, number, name in named]


class ResponseForm(EditForm):
    name = forms.CharField(label=_("Respondent"), max_length=150)

    def __init__(
        self, data: Any, *, sections: list[Section], response: Response | None, name: str = ""
    ) -> None:
        super().__init__(
            data,
            initial={"name": response.name if response else name, "version": response and response.version},
        )
        self._sections = sections
        for key, first, second in (pair for section in sections for pair in section.pairs):
            scale = {**{float(step): _leaning(first, step) for step in range(9, 1, -1)}, 1.0: _("Equal (1)")}
            scale |= {1 / step: _leaning(second, step) for step in range(2, 10)}
            stored = response.answers.get(key) if response else None
            if stored and stored not in scale:  # such as the mean of several people
                scale[stored] = _leaning(first, stored) if stored > 1 else _leaning(second, 1 / stored)
            self.fields[key] = forms.TypedChoiceField(
                label=_("%(first)s or %(second)s") % {"first": first, "second": second},
                choices=[
                    ("", "–"),
                    *((repr(float(value)), label) for value, label in sorted(scale.items(), reverse=True)),
                ],
                coerce=float,
                required=False,
                initial=stored and repr(float(stored)),
            )

    @property
    def sections(self) -> list[tuple[Section, list[forms.BoundField]]]:
        return [
            (section, [self[key] for key, _first, _second in section.pairs])
            for section in self._sections
            if section.pairs
        ]

    def answers(self) -> Answers:
        return {key: value for key, value in self.cleaned_data.items() if ":" in key and value}


def _leaning(name: str, strength: float) -> str:
    word = STRENGTHS.get(int(strength)) if math.isclose(strength, int(strength)) else None
    return f"{name}, {word} ({formats.number(strength)})" if word else f"{name} ({formats.number(strength)})"


class PlanForm(EditForm):
    name = forms.CharField(label=_("Name"), max_length=200)
    targets = NumberListField(
        label=_("Targets, in percent"),
        most=99.99,
        longest=5,
        help_text=_("Up to five, to compare side by side."),
    )
    mission = positive_field(
        _("Mission time, in operating hours"),
        required=True,
        most=1e6,
        help_text=_("Today's reliability is taken at this age. A year round the clock is 8760."),
    )
    horizon = positive_field(
        _("Horizon, in operating hours"),
        required=True,
        most=1e7,
        help_text=_("Jobs and costs are added up over this."),
    )
    laws = forms.ChoiceField(label=_("Laws"), choices=Laws.choices, widget=forms.RadioSelect)
    over = forms.ChoiceField(label=_("Give an interval to"), choices=Over.choices, widget=forms.RadioSelect)
    from_study = forms.BooleanField(label=_("Take the feasibility from the study"), required=False)

    def __init__(self, data: Any, *, diagram: Node, plan: Plan, study_is_complete: bool) -> None:
        initial = {name: getattr(plan, name) for name in self.base_fields}
        initial["targets"] = ", ".join(f"{100 * each:g}" for each in plan.targets)
        super().__init__(data, initial=initial)
        if not (study_is_complete or plan.from_study):
            self.fields["from_study"].disabled = True
        self._units = {over: units_of(diagram, over)[:MAX_TYPED] for over in Over.values}
        for over, units in self._units.items():
            for unit in units:
                initial = plan.feasibility.get(unit.key, USUAL_FEASIBILITY)
                self.fields[f"{over}_{unit.key}"] = forms.FloatField(
                    label=unit.label, min_value=0, max_value=0.99, initial=initial, required=False
                )

    @property
    def settings(self) -> list[forms.BoundField]:
        return [self[name] for name in self.base_fields if name not in ("version", "from_study")]

    @property
    def typed(self) -> dict[str, list[forms.BoundField]]:
        return {over: [self[f"{over}_{unit.key}"] for unit in units] for over, units in self._units.items()}

    def values(self) -> dict[str, Any]:
        values = {name: self.cleaned_data[name] for name in self.base_fields}
        typed = {
            unit.key: self.cleaned_data[f"{values['over']}_{unit.key}"]
            for unit in self._units[values["over"]]
        }
        values["feasibility"] = {key: value for key, value in typed.items() if value is not None}
        return {**values, "targets": [round(each / 100, 8) for each in values["targets"]]}
