"""The forms for a PM task, for a work order, and for doing or cancelling an order."""

from datetime import datetime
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
    """What the forms for a task and for an order share. Only a new job has a field for its asset."""

    field_order = ["asset"]
    hints = {
        "checklist": _("Write one step on each line."),
        "renews": _("Tick this for a replacement or overhaul, and not for a check, cleaning or greasing."),
        "first_due": _(
            "For days, weeks and months, all later dates are counted from this day. If you leave it empty, the job "
            "is first due one interval from today."
        ),
        "unit": _("With operating hours, the count starts again at each breakdown or renewal."),
    }

    def __init__(self, data: Any, record: Job, *, user: User) -> None:
        super().__init__(data, record)
        if record.pk:
            self._offer_workers_at_the_site(record)
        else:
            self._add_asset_field(record, user)
            # The site is not known until the asset is chosen. The service then checks the assignee.
            colleagues = User.objects.colleagues_of(user).filter(is_active=True)
            self.field("assignee").queryset = colleagues.exclude(role=Role.MANAGER)

    def _offer_workers_at_the_site(self, job: Job) -> None:
        """The current assignee stays in the list, even if they can no longer be given work."""
        ids = list(workers_at(job.site_id).values_list("pk", flat=True))
        if job.assignee_id:
            ids.append(job.assignee_id)
        self.field("assignee").queryset = User.objects.filter(pk__in=ids)

    def _add_asset_field(self, job: Job, user: User) -> None:
        field = AssetField(label=_("Asset"), initial=job.asset if job.asset_id else None)
        field.offer(Asset.objects.visible_to(user))
        self.fields["asset"] = field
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


class ProgressForm(RecordForm):
    """What an engineer fills in while doing an order. They can save it along the way, and complete it at the end."""

    names = ("notes", "work_hours")
    ticked = forms.MultipleChoiceField(
        label=_("Checklist"), required=False, widget=forms.CheckboxSelectMultiple
    )
    stop_hours = forms.FloatField(
        label=_("Hours that it was stopped"),
        min_value=0,
        max_value=LONGEST_STOP_HOURS,
        required=False,
        help_text=_("Enter zero if the machine kept running."),
    )
    finished = WallClockField(label=_("Finished, if not just now"), required=False)

    def __init__(self, data: Any, record: Order) -> None:
        super().__init__(data, record)
        self.order = record
        self.initial["ticked"] = record.ticked
        self.field("ticked").choices = [(step, step) for step in record.steps]
        if record.is_corrective:
            del self.fields["stop_hours"]

    def clean_finished(self) -> datetime | None:
        """A time with no date means today."""
        typed: WallClock | None = self.cleaned_data["finished"]
        if typed is None:
            return None
        if typed.time is None:
            raise ValidationError(_("Enter the time as well."))
        zone = self.order.site.zone
        day = typed.day or timezone.localdate(timezone=zone)
        return WallClock(day, typed.time).at(zone)


class CancelForm(Form):
    reason = forms.CharField(label=_("Why?"), max_length=500)
