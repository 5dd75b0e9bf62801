"""The options of a system's page, and the form of a plan."""

import re
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from plant.history.forms import EditForm
from reliability.analysis.pages.forms import OptionsForm, positive_field
from reliability.systems.diagram import Node
from reliability.systems.models import Laws, Over, Plan
from reliability.systems.plans.calculation import DEFAULT_FEASIBILITY, units_of
from reliability.systems.services import PlanSettings

# Beyond this many units the form has no more boxes, and a unit gets the default feasibility.
MAX_FEASIBILITY_BOXES = 300
UNIT_CHOICES = {
    Over.SUBSYSTEMS.value: _("Each direct member of the system, serviced as a whole"),
    Over.MACHINES.value: _("Each machine on its own"),
}
# In "99,5" the comma is a decimal mark, because exactly one digit follows it.
_DECIMAL_COMMA = re.compile(r"(?<=\d),(?=\d(?![\d.]))")
_SEPARATORS = re.compile(r"[,;%\s]+")
_LEADING_ZERO = re.compile(r"0\d")


def numbers_in(text: str) -> list[float]:
    """The different numbers in a typed list, from the lowest up. Raises `ValueError` if it holds anything else.

    >>> numbers_in("90%, 70; 99,5")
    [70.0, 90.0, 99.5]
    """
    numbers = set()
    for part in _SEPARATORS.split(_DECIMAL_COMMA.sub(".", text)):
        if _LEADING_ZERO.match(part):
            # "1,000" must not be read as two numbers.
            raise ValueError(f"{part} looks like the end of a longer number")
        if part:
            numbers.add(float(part))
    return sorted(numbers)


class NumberListField(forms.CharField):
    """Takes a list such as "70, 85, 90"."""

    def __init__(self, *, max_value: float, max_count: int, **options: Any) -> None:
        super().__init__(max_length=200, **options)
        self._max_value = max_value
        self._max_count = max_count

    def clean(self, value: Any) -> list[float]:
        try:
            numbers = numbers_in(super().clean(value))
        except ValueError:
            numbers = []
        are_in_range = all(1 <= number <= self._max_value for number in numbers)
        if not are_in_range or not 1 <= len(numbers) <= self._max_count:
            problem = _("Give up to %(count)s numbers from 1 to %(most)s, with commas between them.")
            raise forms.ValidationError(problem % {"count": self._max_count, "most": self._max_value})
        return numbers


def _distributions_field() -> forms.ChoiceField:
    return forms.ChoiceField(
        label=_("Distributions"), choices=Laws, initial=Laws.FITTED, widget=forms.RadioSelect
    )


class SystemOptions(OptionsForm):
    times = NumberListField(
        label=_("Times for the table, in hours"),
        max_value=10_000_000,
        max_count=8,
        initial="168, 744, 2160, 4344, 8760",
    )
    at = positive_field(_("Time for the diagram, in hours"), most=1e7)
    laws = _distributions_field()


class PlanForm(EditForm):
    """Has a box for the feasibility of each unit, for both choices of `over`. The page shows those that apply."""

    name = forms.CharField(label=_("Name"), max_length=200)
    targets = NumberListField(
        label=_("Targets, in percent"),
        max_value=99.99,
        max_count=5,
        help_text=_(
            "How reliable the system should be. Give up to five targets, to compare them side by side."
        ),
    )
    mission = positive_field(
        _("Mission time, in operating hours"),
        required=True,
        most=1e6,
        help_text=_(
            "The period over which reliability is judged. A year of running day and night is 8760 hours."
        ),
    )
    horizon = positive_field(
        _("Horizon, in operating hours"),
        required=True,
        most=1e7,
        help_text=_("The period over which jobs and costs are added up."),
    )
    laws = _distributions_field()
    over = forms.ChoiceField(label=_("Give an interval to"), choices=UNIT_CHOICES, widget=forms.RadioSelect)
    from_study = forms.BooleanField(label=_("Take the feasibility from the study"), required=False)

    def __init__(self, data: Any, *, diagram: Node, plan: Plan, study_is_complete: bool) -> None:
        initial = {name: getattr(plan, name) for name in self.base_fields}
        initial["targets"] = ", ".join(f"{100 * target:g}" for target in plan.targets)
        super().__init__(data, initial=initial)
        if not (study_is_complete or plan.from_study):
            self.fields["from_study"].disabled = True
        self._units = {over: units_of(diagram, over)[:MAX_FEASIBILITY_BOXES] for over in Over.values}
        for over, units in self._units.items():
            for unit in units:
                self.fields[_box_name(over, unit)] = forms.FloatField(
                    label=unit.label,
                    min_value=0,
                    max_value=0.99,
                    initial=plan.feasibility.get(unit.key, DEFAULT_FEASIBILITY),
                    required=False,
                )

    @property
    def main_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in ("name", "targets", "mission", "horizon", "laws", "over")]

    @property
    def feasibility_fields(self) -> dict[str, list[forms.BoundField]]:
        """The boxes for each choice of `over`."""
        fields = {}
        for over, units in self._units.items():
            fields[over] = [self[_box_name(over, unit)] for unit in units]
        return fields

    def settings(self) -> PlanSettings:
        """What was typed, with the targets as fractions of 1."""
        typed = self.cleaned_data
        feasibility = {}
        for unit in self._units[typed["over"]]:
            value = typed[_box_name(typed["over"], unit)]
            if value is not None:
                feasibility[unit.key] = value
        return PlanSettings(
            name=typed["name"],
            targets=[round(percent / 100, 8) for percent in typed["targets"]],
            mission=typed["mission"],
            horizon=typed["horizon"],
            laws=typed["laws"],
            over=typed["over"],
            from_study=typed["from_study"],
            feasibility=feasibility,
        )


def _box_name(over: str, unit: Node) -> str:
    return f"{over}_{unit.key}"
