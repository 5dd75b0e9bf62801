from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from plant.accounts.models import Role, User
from plant.assets.forms.fields import AssetField, WallClock, WallClockField
from plant.assets.models import Asset
from plant.downtime.models import LONGEST_STOP_HOURS
from plant.history.forms import RecordForm
from plant.pages.forms import Form

from .models import Job, Order
from .services import workers_at


class JobForm(RecordForm):
    field_order = ["asset"]
    hints = {
        "checklist": _("One step to a line."),
        "renews": _("Tick this for a replacement or overhaul, and not for a check, cleaning or greasing."),
        "first_due": _(
            "For days, weeks and months: it keeps its rhythm from this day. Empty means one interval from today."
        ),
        "unit": _("By operating hours, the count starts again at each breakdown or renewal."),
    }

    def __init__(self, data: Any, record: Job, *, user: User) -> None:
        super().__init__(data, record)
        if record.pk:
            self.field("assignee").queryset = User.objects.filter(
                pk__in=[*workers_at(record.site_id).values_list("pk", flat=True), record.assignee_id or 0]
            )
            return
        self.fields["asset"] = AssetField(label=_("Asset"), initial=record.asset if record.asset_id else None)
        self.field("asset").offer(Asset.objects.visible_to(user))
        self.field("assignee").queryset = (
            User.objects.colleagues_of(user).filter(is_active=True).exclude(role=Role.MANAGER)
        )
        self.order_fields(["asset"])


class TaskForm(JobForm):
    names = ("title", "renews", "every", "unit", "first_due", "lead_days", "assignee", "checklist")


class OrderForm(JobForm):
    names = ("title", "renews", "due", "assignee", "checklist")

    def __init__(self, data: Any, record: Order, *, user: User) -> None:
        super().__init__(data, record, user=user)
        if record.task_id:
            del self.fields["due"]
        if record.is_corrective:
            del self.fields["renews"]


class DoingForm(RecordForm):
    """What is filled in on the job. It can be saved on the way, and completed at the end."""

    names = ("notes", "work_hours")
    ticked = forms.MultipleChoiceField(
        label=_("Checklist"), required=False, widget=forms.CheckboxSelectMultiple
    )
    stop_hours = forms.FloatField(
        label=_("Hours that it was stopped"),
        min_value=0,
        max_value=LONGEST_STOP_HOURS,
        required=False,
        help_text=_("Zero if it kept running."),
    )
    finished = WallClockField(label=_("Finished, if not just now"), required=False)

    def __init__(self, data: Any, record: Order) -> None:
        super().__init__(data, record)
        self.order = record
        self.initial["ticked"] = record.ticked
        self.field("ticked").choices = [(step, step) for step in record.steps]
        if record.is_corrective:
            del self.fields["stop_hours"]

    def clean_finished(self) -> Any:
        typed: WallClock | None = self.cleaned_data["finished"]
        zone = self.order.site.zone
        if typed is None:
            return None
        if typed.time is None:
            raise ValidationError(_("Enter the time as well."))
        return WallClock(typed.day or timezone.localdate(timezone=zone), typed.time).at(zone)

    def progress(self) -> dict[str, Any]:
        return {name: self.cleaned_data[name] for name in ("version", "ticked", *self.names)}


class CancelForm(Form):
    reason = forms.CharField(label=_("Why?"), max_length=500)
