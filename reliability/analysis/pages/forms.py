import math
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from plant.history.forms import EditForm
from plant.pages.forms import Form
from plant.transfer.pages.forms import TableFileField
from reliability.analysis.models import AnalysisSettings
from reliability.analysis.models.choices import Basis, Family, Method, Objective, Ranks
from reliability.methods import law_from_dict
from reliability.methods.estimation.fitting import USUAL_FAMILIES

PARAMETERS_OF = {
    "weibull": ("shape", "scale", "location"),
    "lognormal": ("mu", "sigma"),
    "normal": ("mu", "sigma"),
    "exponential": ("rate", "location"),
}


def positive_field(
    label: Any, *, required: bool = False, most: float = 1e15, **options: Any
) -> forms.FloatField:
    return forms.FloatField(
        label=label,
        required=required,
        min_value=1e-9,
        max_value=most,
        error_messages={"min_value": _("This must be above zero.")},
        **options,
    )


class OptionsForm(Form):
    """Options in the address, each of which has a value even when it is not there."""

    def __init__(self, given: Any, **defaults: Any) -> None:
        usual = {name: field.initial for name, field in self.base_fields.items()} | defaults
        super().__init__(
            {name: given.get(name, "" if value is None else value) for name, value in usual.items()}
        )


class FitOptions(OptionsForm):
    method = forms.ChoiceField(label=_("Method"), choices=Method.choices, initial=Method.MLE)
    ranks = forms.ChoiceField(label=_("Median ranks"), choices=Ranks.choices, initial=Ranks.EXACT)
    bounds = forms.ChoiceField(
        label=_("Bounds"),
        choices=[("likelihood", _("Likelihood ratio")), ("fisher", _("Fisher matrix"))],
        initial="likelihood",
    )
    confidence = forms.FloatField(label=_("Confidence, %"), min_value=50, max_value=99.9, initial=90)
    families = forms.ChoiceField(
        label=_("Curves"),
        choices=[("usual", _("The usual four")), ("all", _("Also those with a location"))],
        initial="usual",
    )
    weight_ks = forms.FloatField(label=_("Weight: largest distance"), min_value=0, max_value=1000, initial=1)
    weight_mean = forms.FloatField(label=_("Weight: mean distance"), min_value=0, max_value=1000, initial=1)
    weight_likelihood = forms.FloatField(
        label=_("Weight: likelihood"), min_value=0, max_value=1000, initial=1
    )

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        values["weights"] = [values.get(f"weight_{name}") for name in ("ks", "mean", "likelihood")]
        if values["weights"] == [0, 0, 0]:
            self.add_error("weight_likelihood", _("At least one weight must be above zero."))
        values["families"] = Family.values if values.get("families") == "all" else USUAL_FAMILIES
        return values


class AssetFitOptions(FitOptions):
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
    law = forms.ChoiceField(label=_("Curve"), required=False)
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


class SettingsForm(EditForm):
    field_for = {"stated": "stated_family"}

    objective = forms.ChoiceField(
        label=_("The interval should give"), choices=Objective.choices, widget=forms.RadioSelect
    )
    planned_hours = positive_field(
        _("Hours of a planned job"),
        most=10_000,
        help_text=_("Left empty, it is the asset's own figure, or else the mean of its logged renewals."),
    )
    basis = forms.ChoiceField(label=_("The advice rests on"), choices=Basis.choices, widget=forms.RadioSelect)
    family = forms.ChoiceField(label=_("Pinned curve"), choices=Family.choices)
    method = forms.ChoiceField(label=_("Method"), choices=Method.choices)
    ranks = forms.ChoiceField(label=_("Median ranks"), choices=Ranks.choices)
    stated_family = forms.ChoiceField(
        label=_("Stated law"),
        choices=[("", _("None")), *Family.choices[:4]],
        required=False,
        help_text=_("In operating hours. A system's plan can use it even while the advice rests on the log."),
    )
    shape = forms.FloatField(label=_("Shape"), required=False, min_value=0.05, max_value=200)
    scale = positive_field(_("Scale, in hours"), most=1e9)
    mu = forms.FloatField(
        label=_("Mu: the mean, of the logarithm if lognormal"), required=False, min_value=-20, max_value=1e9
    )
    sigma = positive_field(_("Sigma: the standard deviation, of the logarithm if lognormal"), most=1e9)
    rate = positive_field(_("Failures per hour"), most=1000)
    location = forms.FloatField(
        label=_("Location, if nothing fails before some age"), required=False, min_value=0, max_value=1e9
    )
    source = forms.CharField(label=_("Its source"), required=False, max_length=200)

    def __init__(self, data: Any, *, settings: AnalysisSettings) -> None:
        stated = settings.stated or {}
        own = {name: getattr(settings, name) for name in self.base_fields if hasattr(settings, name)}
        super().__init__(data, initial={**stated, "stated_family": stated.get("family"), **own})

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        family = values.pop("stated_family", "")
        given = {
            name: values.pop(name, None) for name in ("shape", "scale", "mu", "sigma", "rate", "location")
        }
        needed = PARAMETERS_OF.get(family, ())
        for name in needed:
            if given[name] is None and name != "location" and name not in self.errors:
                self.add_error(name, _("This law needs it."))
        if family and not self.errors:
            law = law_from_dict({"family": family, **{name: given[name] or 0 for name in needed}})
            if not (1e-3 < law.mean < 1e9 and math.isfinite(law.mean)):
                self.add_error(
                    needed[0],
                    _(
                        "That gives a mean life that cannot be right. A lognormal's mu is the mean of the logarithm."
                    ),
                )
            return {**values, "stated": law.as_dict()}
        return {**values, "stated": None}


class LeaveOutForm(Form):
    reason = forms.CharField(
        label=_("Why does it say nothing about wear?"),
        max_length=500,
        help_text=_("It still counts in MTBF and downtime."),
    )
    renewed = forms.BooleanField(
        label=_("The asset was made new all the same"),
        required=False,
        initial=True,
        help_text=_("Then the life that it ended counts as cut short. Otherwise that life runs on."),
    )


class LivesForm(Form):
    lives = forms.CharField(
        label=_("Paste the lives"),
        required=False,
        max_length=500_000,
        strip=False,
        widget=forms.Textarea({"rows": 8, "placeholder": "time\tstate\n1540\tF\n2180\tF\n2020\tF\n360\tS"}),
        help_text=_(
            "One to a line. Put S beside one that has not failed. More columns can name a history and its class."
        ),
    )
    file = TableFileField(label=_("Or upload a file"), required=False)
    unit = forms.CharField(label=_("Unit"), max_length=12, initial="h", required=False)
    cost_planned = positive_field(_("Cost of a planned job"))
    cost_failure = positive_field(_("Cost of a failure"))
    cumulative = forms.BooleanField(
        label=_("These are ages since new at each failure, not times between failures"), required=False
    )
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
