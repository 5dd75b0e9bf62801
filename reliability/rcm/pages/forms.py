from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from plant.accounts.models import User
from plant.assets.forms.fields import AssetField
from plant.assets.models import Asset
from plant.downtime.services.modes import modes_to_offer
from plant.history.forms import EditForm, RecordForm
from plant.pages.forms import Form, SuggestingInput
from plant.transfer.meaning.fmea import RATINGS, TEXTS
from reliability.rcm.evidence.proposals import (
    UNSCHEDULED,
    USUAL_SURVIVING_PERCENT,
    USUAL_UNAVAILABLE_PERCENT,
    Rating,
    inputs_for,
)
from reliability.rcm.models import Entry, Function, FunctionalFailure, Subsystem
from reliability.rcm.scales import FIRST_WITH_LIMIT, USUAL_WORDS, Scales

from .worksheets import Worksheets


class MachineForm(Form):
    machine = AssetField(label=_("Machine"))

    def __init__(self, data: Any, *, user: User) -> None:
        super().__init__(data)
        self.field("machine").offer(Asset.objects.visible_to(user))

    def clean_machine(self) -> Asset:
        chosen: Asset = self.cleaned_data["machine"]
        return chosen.machine or chosen


class StudyForm(RecordForm):
    names = ("context", "boundary")
    hints = {
        "context": _("How it is used: shifts, load, product, standbys, and what is at stake when it stops."),
        "boundary": _("Where the study starts and ends, and what it leaves out."),
    }


class SubsystemForm(RecordForm):
    names = ("name", "inputs", "outputs")
    hints = {
        "inputs": _("One to a line, such as power, air or product."),
        "outputs": _("One to a line. An output with the name of another subsystem's input links the two."),
    }


class FunctionForm(RecordForm):
    names = ("text", "standard", "subsystem")
    hints = {
        "text": _("A verb and an object, such as “Fill each bottle”."),
        "standard": _("How well, in figures, such as “330 ml ± 3 ml, at 400 bottles a minute”."),
    }

    def __init__(self, data: Any, record: Function) -> None:
        super().__init__(data, record)
        self.field("subsystem").queryset = Subsystem.objects.filter(study=record.study)


class FailureForm(RecordForm):
    names = ("function", "text")
    hints = {"text": _("One way of falling short of the standard, wholly or in part.")}

    def __init__(self, data: Any, record: FunctionalFailure) -> None:
        super().__init__(data, record)
        self.field("function").queryset = Function.objects.filter(study=record.study)


class EntryForm(RecordForm):
    names = ("asset", "part", "failure", *TEXTS)
    field_for = {"failure_mode": "mode"}
    field_order = ["asset", "mode", "failure", "part", *TEXTS]
    mode = forms.CharField(label=_("Failure mode"), max_length=200, widget=SuggestingInput)

    def __init__(self, data: Any, record: Entry, *, sheet: Worksheets, proposed: dict[str, Rating]) -> None:
        super().__init__(data, record)
        machine = sheet.study.machine
        self.initial["mode"] = record.mode.name if record.mode_id else ""
        self.field("mode").widget.suggestions = modes_to_offer(record.asset if record.asset_id else machine)
        self.field("asset").queryset = Asset.objects.within(machine).order_by("ancestor_ids", "name")
        self.field("asset").empty_label = None
        self.field("failure").queryset = FunctionalFailure.objects.filter(study=sheet.study).order_by(
            "function", "pk"
        )
        self.field("failure").label_from_instance = lambda each: (
            f"{''.join(sheet.codes.get(each.pk, ''))} {each}"
        )
        for kind in RATINGS:
            proposal = proposed.get(kind)
            self.initial[kind] = getattr(record, kind) or (proposal and proposal.level)
            self.fields[kind] = forms.TypedChoiceField(
                label=Entry._meta.get_field(kind).verbose_name.capitalize(),  # type: ignore[union-attr]
                choices=[("", _("Not rated")), *sheet.scales.choices(kind)],
                coerce=int,
                empty_value=None,
                required=False,
                widget=forms.RadioSelect,
                help_text=_("The log points to %(level)s. %(why)s") % proposal._asdict() if proposal else "",
            )


class TaskForm(RecordForm):
    def __init__(self, data: Any, record: Entry) -> None:
        is_scheduled = record.decision.task not in UNSCHEDULED
        self.inputs = inputs_for(record)
        self.names = ("task_text", *self.inputs, *(("every", "unit") if is_scheduled else ()), "done_by")
        super().__init__(data, record)
        usual = {
            "unavailable_percent": USUAL_UNAVAILABLE_PERCENT,
            "surviving_percent": USUAL_SURVIVING_PERCENT,
        }
        self.initial.update(
            {name: usual[name] for name in usual if name in self.inputs and not self.initial[name]}
        )

    @property
    def input_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self.inputs]


class ScalesForm(EditForm):
    def __init__(self, data: Any, *, scales: Scales, version: int | None) -> None:
        super().__init__(data, initial={"version": version})
        for kind in RATINGS:
            for level, words in enumerate(scales.words[kind], 1):
                self.fields[f"{kind}_{level}"] = forms.CharField(
                    label=str(level),
                    max_length=200,
                    required=False,
                    initial=words or USUAL_WORDS[kind][level - 1],
                )
        for kind, limits in scales.limits.items():
            for level, limit in enumerate(limits, FIRST_WITH_LIMIT[kind]):
                self.fields[f"{kind}_{level}_hours"] = forms.FloatField(
                    min_value=0.001,
                    max_value=1e7,
                    initial=limit,
                    widget=forms.NumberInput({"aria-label": _("Hours for %(level)s") % {"level": level}}),
                )

    def tables(self) -> list[tuple[Any, list[list[forms.BoundField]]]]:
        titles = {
            "severity": _("Severity, and the hours of downtime up to which it applies"),
            "occurrence": _("Occurrence, and the hours between failures above which it applies"),
            "detection": _("Detection: the chance that present checks catch the cause first"),
        }
        return [
            (
                title,
                [
                    [
                        self[name]
                        for name in (f"{kind}_{level}", f"{kind}_{level}_hours")
                        if name in self.fields
                    ]
                    for level in range(1, 11)
                ],
            )
            for kind, title in titles.items()
        ]

    def scales(self) -> Scales:
        values = self.cleaned_data
        words = {
            kind: [
                "" if values[f"{kind}_{level}"] == usual else values[f"{kind}_{level}"]
                for level, usual in enumerate(USUAL_WORDS[kind], 1)
            ]
            for kind in RATINGS
        }
        limits = {
            kind: [
                value for name, value in values.items() if name.startswith(kind) and name.endswith("_hours")
            ]
            for kind in FIRST_WITH_LIMIT
        }
        return Scales(words, limits)
