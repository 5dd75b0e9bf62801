"""The forms of a study and of its pieces."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from plant.accounts.models import User
from plant.assets.forms.fields import AssetField
from plant.assets.models import Asset
from plant.downtime.services.modes import modes_to_offer
from plant.history.forms import RecordForm
from plant.pages.forms import Form, SuggestingInput
from plant.pages.typed_numbers import as_typed
from plant.timekeeping.intervals import Interval
from plant.transfer.meaning.fmea import RATINGS, TEXTS
from reliability.rcm.evidence.proposals import (
    DEFAULT_SURVIVING_PERCENT,
    DEFAULT_UNAVAILABLE_PERCENT,
    ProposedRating,
    interval_inputs,
)
from reliability.rcm.models import Entry, Function, FunctionalFailure, Subsystem
from reliability.rcm.scales import Scales

from .worksheets import Worksheets

RATING_NAMES = {"severity": _("Severity"), "occurrence": _("Occurrence"), "detection": _("Detection")}


class MachineForm(Form):
    """Chooses the machine of a study. Choosing a component chooses its machine."""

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
        "context": _(
            "How the machine is used: its shifts, load, product and standbys, and what is lost when it stops."
        ),
        "boundary": _("Where the study starts and ends, and what it leaves out."),
    }


class SubsystemForm(RecordForm):
    names = ("name", "inputs", "outputs")
    hints = {
        "inputs": _("Write each input on a line of its own, such as power, air or product."),
        "outputs": _(
            "Write each output on a line of its own. If another subsystem has an input of the same name, the "
            "diagram links the two."
        ),
    }


class FunctionForm(RecordForm):
    names = ("text", "standard", "subsystem")
    hints = {
        "text": _("What the machine must do, as a verb and an object, such as “Fill each bottle”."),
        "standard": _(
            "How well it must do that, in figures, such as “330 ml ± 3 ml, at 400 bottles a minute”."
        ),
    }

    def __init__(self, data: Any, record: Function) -> None:
        super().__init__(data, record)
        self.field("subsystem").queryset = Subsystem.objects.filter(study=record.study)


class FailureForm(RecordForm):
    names = ("function", "text")
    hints = {"text": _("One way in which the machine can fail to meet the standard, wholly or in part.")}

    def __init__(self, data: Any, record: FunctionalFailure) -> None:
        super().__init__(data, record)
        self.field("function").queryset = Function.objects.filter(study=record.study)


class EntryForm(RecordForm):
    """A row of the FMEA worksheet. A rating that has not been given starts at what the log suggests."""

    names = ("asset", "part", "failure", *TEXTS)
    field_for = {"failure_mode": "mode"}
    field_order = ["asset", "mode", "failure", "part", *TEXTS]
    mode = forms.CharField(label=_("Failure mode"), max_length=200, widget=SuggestingInput)

    def __init__(
        self, data: Any, record: Entry, *, sheet: Worksheets, proposed: dict[str, ProposedRating]
    ) -> None:
        super().__init__(data, record)
        machine = sheet.study.machine
        self.initial["mode"] = record.mode.name if record.mode_id else ""
        self.field("mode").widget.suggestions = modes_to_offer(record.asset if record.asset_id else machine)

        asset_field = self.field("asset")
        asset_field.queryset = Asset.objects.within(machine).order_by("ancestor_ids", "name")
        asset_field.empty_label = None

        failure_field = self.field("failure")
        failure_field.queryset = FunctionalFailure.objects.filter(study=sheet.study).order_by(
            "function", "pk"
        )
        failure_field.label_from_instance = lambda failure: f"{sheet.code_of(failure)} {failure}"

        for kind in RATINGS:
            self._add_rating_field(kind, sheet.scales, proposed.get(kind))

    def _add_rating_field(self, kind: str, scales: Scales, proposal: ProposedRating | None) -> None:
        level = getattr(self.record, kind)
        help_text = ""
        if proposal:
            level = level or proposal.level
            help_text = _("The log suggests %(level)s. %(why)s") % {
                "level": proposal.level,
                "why": proposal.why,
            }
        self.initial[kind] = level
        self.fields[kind] = forms.TypedChoiceField(
            label=RATING_NAMES[kind],
            choices=[("", _("Not rated")), *scales.choices(kind)],
            coerce=int,
            empty_value=None,
            required=False,
            widget=forms.RadioSelect,
            help_text=help_text,
        )


class TaskForm(RecordForm):
    """The details of a decided task. Which fields it has depends on the kind of task."""

    hints = {
        "warning_days": _(
            "The time from the first warning that a check can find (potential failure, P) to the failure itself (F)."
        ),
        "unavailable_percent": _(
            "The share of the time for which this part may be failed without anyone knowing."
        ),
        "mtbf_years": _(
            "The part's mean time between failures (MTBF). Leave it empty to take it from the log."
        ),
        "surviving_percent": _("The share of such parts that must reach the interval without failing."),
    }
    defaults = {
        "unavailable_percent": DEFAULT_UNAVAILABLE_PERCENT,
        "surviving_percent": DEFAULT_SURVIVING_PERCENT,
    }

    def __init__(self, data: Any, record: Entry) -> None:
        self.inputs = interval_inputs(record)
        interval_fields = ("every", "unit") if record.has_scheduled_task else ()
        self.names = ("task_text", *self.inputs, *interval_fields, "done_by")
        super().__init__(data, record)
        for name, default in self.defaults.items():
            if name in self.inputs and not self.initial[name]:
                self.initial[name] = default

    @property
    def input_fields(self) -> list[forms.BoundField]:
        """The fields that the proposed interval is worked out from."""
        return [self[name] for name in self.inputs]

    def offer_interval(self, interval: Interval) -> None:
        """Fills in a proposed interval, if the user asked for one or if none has been saved yet."""
        values = {"every": as_typed(f"{interval.every:.10g}"), "unit": interval.unit.value}
        if "propose" in self.data:
            self.data = dict(self.data.items()) | values
        elif not self.initial["every"]:
            self.initial.update(values)
