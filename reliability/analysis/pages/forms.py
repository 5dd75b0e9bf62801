"""The forms of the analysis pages."""

from collections.abc import Mapping
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from plant.history.forms import EditForm
from plant.pages.forms import Form
from plant.transfer.pages.forms import TableFileField
from reliability.analysis.models import AnalysisSettings
from reliability.analysis.models.choices import Basis, Method, Objective, Ranks, family_choices
from reliability.methods import Costs, Law
from reliability.methods.distributions.base.parameters import Parameter
from reliability.methods.distributions.registry import DEFAULT_FAMILIES, FAMILIES, LAWS, PARAMETERS

from .distribution_names import FAMILY_NAMES
from .fit_report import FitChoices
from .what_if import Scenario


def positive_field(
    label: StrOrPromise, *, required: bool = False, most: float = 1e15, **options: Any
) -> forms.FloatField:
    """A field for a number above zero."""
    return forms.FloatField(
        label=label,
        required=required,
        min_value=1e-9,
        max_value=most,
        error_messages={"min_value": _("This must be above zero.")},
        **options,
    )


class OptionsForm(Form):
    """A form for the options in a page's address. It is always bound, and a missing option takes its default.

    The default is the keyword argument of that name, or else the field's `initial`.
    """

    def __init__(self, given: Mapping[str, Any], **defaults: Any) -> None:
        data = {}
        for name, field in self.base_fields.items():
            default = defaults.get(name, field.initial)
            data[name] = given.get(name, "" if default is None else default)
        super().__init__(data)


class FitOptions(OptionsForm):
    """How to fit a list of lives."""

    method = forms.ChoiceField(label=_("Method"), choices=Method.choices, initial=Method.MLE)
    ranks = forms.ChoiceField(label=_("Median ranks"), choices=Ranks.choices, initial=Ranks.EXACT)
    bounds = forms.ChoiceField(
        label=_("Bounds"),
        choices=[("likelihood", _("Likelihood ratio")), ("fisher", _("Fisher matrix"))],
        initial="likelihood",
    )
    confidence = forms.FloatField(label=_("Confidence, %"), min_value=50, max_value=99.9, initial=90)
    families = forms.ChoiceField(
        label=_("Distributions"),
        choices=[("usual", _("The usual four")), ("all", _("All distributions"))],
        initial="usual",
    )
    weight_ks = forms.FloatField(label=_("Weight: largest distance"), min_value=0, max_value=1000, initial=1)
    weight_mean = forms.FloatField(label=_("Weight: mean distance"), min_value=0, max_value=1000, initial=1)
    weight_likelihood = forms.FloatField(
        label=_("Weight: likelihood"), min_value=0, max_value=1000, initial=1
    )

    def clean(self) -> dict[str, Any]:
        if self._weights() == [0, 0, 0]:
            self.add_error("weight_likelihood", _("At least one weight must be above zero."))
        return self.cleaned_data

    def fit_choices(self) -> FitChoices:
        """The options of a valid form."""
        values = self.cleaned_data
        return FitChoices(
            families=tuple(FAMILIES) if values["families"] == "all" else DEFAULT_FAMILIES,
            method=values["method"],
            ranks=values["ranks"],
            bounds=values["bounds"],
            confidence=values["confidence"] / 100,
            weights=self._weights(),
        )

    def _weights(self) -> list[Any]:
        return [self.cleaned_data.get(name) for name in ("weight_ks", "weight_mean", "weight_likelihood")]


class AssetFitOptions(FitOptions):
    """Adds the choice of which of an asset's times to fit."""

    field_order = ["of", "mode"]

    of = forms.ChoiceField(
        label=_("Fit to"),
        choices=[("lives", _("Times between failures")), ("repairs", _("Repair times"))],
        initial="lives",
    )
    mode = forms.TypedChoiceField(label=_("Failure mode"), coerce=int, empty_value=None, required=False)


class TargetForm(OptionsForm):
    reliability = forms.FloatField(
        label=_("Reliability wanted, in percent"), min_value=0.1, max_value=99.9, initial=90
    )


class OverhaulForm(OptionsForm):
    repairs = positive_field(
        _("An overhaul costs as much as this many repairs"), required=True, most=1e6, initial=5
    )


class WhatIfForm(OptionsForm):
    law = forms.ChoiceField(label=_("Distribution"), required=False)
    interval = positive_field(_("Your own interval, in hours"))
    reliability = forms.FloatField(
        label=_("Reliability target, %"), min_value=0.1, max_value=99.9, initial=90
    )
    planned_hours = positive_field(_("Hours of a planned job"), required=True, most=1e5)
    repair_hours = positive_field(_("Hours of a repair"), required=True, most=1e5)
    cost_planned = positive_field(_("Cost of a planned job"), required=True)
    cost_failure = positive_field(_("Cost of a failure"), required=True)
    labour_rate = forms.FloatField(label=_("Labour, per hour"), required=False, min_value=0, max_value=1e15)
    lost_production_rate = forms.FloatField(
        label=_("Lost production, per hour"), required=False, min_value=0, max_value=1e15
    )
    parts = forms.FloatField(label=_("Cost of the parts"), required=False, min_value=0, max_value=1e15)
    inspection_hours = positive_field(_("Hours of an inspection"), required=True, most=1e4, initial=1)
    period_hours = positive_field(_("Operating hours in a period"), required=True, most=1e6, initial=720)

    def scenario(self) -> Scenario:
        """The figures of a valid form."""
        values = self.cleaned_data
        return Scenario(
            interval=values["interval"],
            target_reliability=values["reliability"] / 100,
            durations=Costs(planned=values["planned_hours"], failure=values["repair_hours"]),
            typed_costs=Costs(planned=values["cost_planned"], failure=values["cost_failure"]),
            labour_rate=values["labour_rate"] or 0,
            lost_production_rate=values["lost_production_rate"] or 0,
            parts=values["parts"] or 0,
            inspection_hours=values["inspection_hours"],
            period_hours=values["period_hours"],
        )


def _parameter_field(parameter: Parameter) -> forms.FloatField:
    label, limits = _(parameter.field_label), parameter.stated_range
    if limits.low == 0 and not parameter.optional and not parameter.may_be_negative:
        return positive_field(label, most=limits.high)
    return forms.FloatField(label=label, required=False, min_value=limits.low, max_value=limits.high)


class SettingsForm(EditForm):
    """An asset's analysis settings. It gets one field for each parameter that a stated distribution can have."""

    field_for = {"stated": "stated_family"}

    objective = forms.ChoiceField(
        label=_("The interval should give"), choices=Objective.choices, widget=forms.RadioSelect
    )
    planned_hours = positive_field(
        _("Hours of a planned job"),
        most=10_000,
        help_text=_(
            "If you leave this empty, Rawat uses the asset's own figure, or else the mean of its logged renewals."
        ),
    )
    basis = forms.ChoiceField(label=_("The advice rests on"), choices=Basis.choices, widget=forms.RadioSelect)
    family = forms.ChoiceField(label=_("Pinned distribution"), choices=family_choices)
    method = forms.ChoiceField(label=_("Method"), choices=Method.choices)
    ranks = forms.ChoiceField(label=_("Median ranks"), choices=Ranks.choices)
    stated_family = forms.ChoiceField(
        label=_("Stated distribution"),
        choices=[("", _("None")), *((name, FAMILY_NAMES[name]) for name in LAWS)],
        required=False,
        help_text=_(
            "Give its parameters in operating hours. A system's plan can use it even if the advice uses the log."
        ),
    )
    source = forms.CharField(label=_("Its source"), required=False, max_length=200)

    def __init__(self, data: Any, *, settings: AnalysisSettings) -> None:
        stated = settings.stated or {}
        initial = {**stated, "stated_family": stated.get("family")}
        for name in self.base_fields:
            if hasattr(settings, name):
                initial[name] = getattr(settings, name)
        super().__init__(data, initial=initial)
        for name, parameter in PARAMETERS.items():
            self.fields[name] = _parameter_field(parameter)
        # The source stays the last field.
        self.fields["source"] = self.fields.pop("source")

    @property
    def families_by_parameter(self) -> dict[str, list[str]]:
        """Lets the page show a parameter's field only while a family that has it is chosen."""
        families: dict[str, list[str]] = {name: [] for name in PARAMETERS}
        for family, law in LAWS.items():
            for parameter in law.parameters:
                families[parameter.name].append(family)
        return families

    def clean(self) -> dict[str, Any]:
        """Replaces the stated family and its parameters with the one value `stated`."""
        values = self.cleaned_data
        family = values.pop("stated_family", "")
        typed = {name: values.pop(name, None) for name in PARAMETERS}
        law = self._stated_law(LAWS[family], typed) if family else None
        return {**values, "stated": law.as_dict() if law else None}

    def _stated_law(self, law_class: type[Law], typed: dict[str, float | None]) -> Law | None:
        required = [parameter.name for parameter in law_class.required_parameters()]
        for name in required:
            if typed[name] is None and name not in self.errors:
                self.add_error(name, _("The stated distribution needs this value."))
        if self.errors:
            return None
        law = law_class(*(typed[parameter.name] or 0.0 for parameter in law_class.parameters))
        if not 1e-3 < law.mean < 1e9:
            problem = _(
                "These values give a mean life that cannot be right. "
                "For a lognormal distribution, mu is the mean of the logarithm."
            )
            self.add_error(required[0], problem)
        return law


class LeaveOutForm(Form):
    reason = forms.CharField(
        label=_("Why does it say nothing about wear?"),
        max_length=500,
        help_text=_(
            "The breakdown still counts in the downtime and in the mean time between failures (MTBF)."
        ),
    )
    renewed = forms.BooleanField(
        label=_("The asset was made new all the same"),
        required=False,
        initial=True,
        help_text=_(
            "If so, the life up to this breakdown counts as cut short. If not, that life continues after it."
        ),
    )


class LivesForm(Form):
    """A list of lives, pasted or uploaded, and how to read it."""

    lives = forms.CharField(
        label=_("Paste the lives"),
        required=False,
        max_length=500_000,
        strip=False,
        widget=forms.Textarea({"rows": 8, "placeholder": "time\tstate\n1540\tF\n2180\tF\n2020\tF\n360\tS"}),
        help_text=_(
            "Write one life on each line. Put S beside a life that has not ended in a failure. "
            "More columns can name a history and its class."
        ),
    )
    file = TableFileField(label=_("Or upload a file"), required=False)
    unit = forms.CharField(label=_("Unit"), max_length=12, initial="h", required=False)
    cost_planned = positive_field(_("Cost of a planned job"))
    cost_failure = positive_field(_("Cost of a failure"))
    cumulative = forms.BooleanField(
        label=_("These are ages since new at each failure, not times between failures"), required=False
    )
    # The index of the history that is shown, if the list holds several.
    history = forms.CharField(required=False, widget=forms.HiddenInput)
    sheet = forms.CharField(label=_("Sheet"), required=False, max_length=100)
    column = forms.CharField(label=_("Column with the lives"), required=False, max_length=100)
    decimal = forms.ChoiceField(
        label=_("Numbers such as 1.234 have"),
        required=False,
        choices=[("", "–"), ("point", _("A decimal point")), ("comma", _("A decimal comma"))],
    )
    one_means = forms.ChoiceField(
        label=_("A state of 1 means"),
        required=False,
        choices=[("", "–"), ("F", _("Failed")), ("S", _("Not failed"))],
    )
