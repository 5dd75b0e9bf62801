"""PM tasks, their work orders, and the subscriptions to the daily email."""

from datetime import date, timedelta
from typing import Self

from django.conf import settings
from django.contrib.postgres.fields import ArrayField
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from plant.assets.models import Asset, BySite, Site
from plant.downtime.models import Event
from plant.history.tracking import Editable, tracked
from plant.timekeeping.intervals import Interval, Unit, every_field

from .checklists import steps_of


class Origin(models.TextChoices):
    """Where a task came from. For any but `HAND`, see `origins`."""

    HAND = "hand", _("Written by hand")
    ADVICE = "advice", _("The asset's advice")
    PLAN = "plan", _("An approved plan")
    RCM = "rcm", _("An RCM decision")


class State(models.TextChoices):
    """The state of a work order."""

    OPEN = "open", _("Open")
    DONE = "done", _("Done")
    CANCELLED = "cancelled", _("Cancelled")
    # Rawat closed the order by itself: its asset failed or was renewed first, or its task was stopped or put off.
    LAPSED = "lapsed", _("No longer needed")


class Job(Editable):
    """The fields that tasks and orders share. A task copies them to each order that it raises."""

    site = models.ForeignKey(Site, models.PROTECT, related_name="+", editable=False)
    asset = models.ForeignKey(Asset, models.PROTECT, related_name="%(class)ss", verbose_name=_("asset"))
    title = models.CharField(_("job"), max_length=250)
    renews = models.BooleanField(_("it makes the asset as good as new"), default=False)
    checklist = models.TextField(_("checklist"), max_length=10_000, blank=True)
    assignee = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("assignee"),
    )

    class Meta:
        abstract = True

    @property
    def steps(self) -> list[str]:
        return steps_of(self.checklist)


class TaskQuerySet(BySite["Task"]):
    def in_force(self) -> Self:
        """The tasks that raise orders: they are not stopped, and their asset is in service."""
        return self.filter(stopped=False, asset__retired=None)


@tracked(exclude=["due", "hours_run", "advised"])
class Task(Job):
    """A PM task: a job that repeats at an interval.

    A task *by age* is due when its asset has run for the interval's operating hours. Any other task is *by calendar*:
    it is due on `first_due`, and then every so many days, weeks or months.
    """

    every = every_field(_("every"))
    unit = models.CharField(_("unit"), max_length=10, choices=Unit, default=Unit.WEEKS)
    first_due = models.DateField(_("first due"), null=True, blank=True)
    lead_days = models.PositiveSmallIntegerField(
        _("days ahead that its order is raised"), default=7, validators=[MaxValueValidator(365)]
    )
    stopped = models.BooleanField(_("stopped"), default=False)
    created = models.DateTimeField(default=timezone.now, editable=False)
    # When the task was made, or its timing last changed. Earlier occurrences do not count as missed.
    resumed = models.DateTimeField(default=timezone.now, editable=False)
    # The id of the last order that was closed before `resumed`. Orders up to this one followed an earlier timing.
    resumed_after = models.BigIntegerField(default=0, editable=False)

    origin = models.CharField(_("came from"), max_length=10, choices=Origin, default=Origin.HAND)
    origin_id = models.BigIntegerField(null=True, blank=True, editable=False)
    origin_name = models.CharField(max_length=450, blank=True, editable=False)
    # What its origin recommended when an engineer last reviewed it. Only `origins.Advised` reads or makes this JSON.
    advised = models.JSONField(null=True, blank=True, editable=False)

    # `schedule` keeps these two up to date.
    due = models.DateField(null=True, blank=True, editable=False)
    hours_run = models.FloatField(null=True, blank=True, editable=False)

    objects = TaskQuerySet.as_manager()

    class Meta:
        verbose_name = _("PM task")

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("task", args=[self.pk])

    @property
    def interval(self) -> Interval:
        return Interval(self.every, Unit(self.unit))

    @property
    def by_age(self) -> bool:
        """Whether the interval is in operating hours."""
        return self.unit == Unit.HOURS

    @property
    def resumed_on(self) -> date:
        """The date of `resumed` at the site."""
        return self.resumed.astimezone(self.site.zone).date()


class OrderQuerySet(BySite["Order"]):
    def open(self) -> Self:
        return self.filter(state=State.OPEN)

    def overdue(self) -> Self:
        """The open orders that were due before today. "Today" is each site's own date."""
        late = Q(pk=None)  # matches nothing
        for site in Site.objects.all():
            late |= Q(site=site, due__lt=site.today)
        return self.open().filter(late)

    def for_listing(self) -> Self:
        """With the earliest due first, and with all that a list of orders shows already loaded."""
        return self.select_related("site__root", "asset__machine", "assignee").order_by("due", "pk")


@tracked(exclude=["counted_from", "grace_days", "missed"])
class Order(Job):
    """A work order: one job to be done. It comes from a task, from a breakdown, or is written by hand."""

    task = models.ForeignKey(
        Task, models.PROTECT, null=True, blank=True, related_name="orders", verbose_name=_("PM task")
    )
    is_corrective = models.BooleanField(default=False, editable=False)
    # For a corrective order, the breakdown that it repairs. For any other, the stop that was logged on completion.
    event = models.ForeignKey(
        Event, models.SET_NULL, null=True, blank=True, related_name="orders", verbose_name=_("event")
    )
    due = models.DateField(_("due"))
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.OPEN)
    closed = models.DateTimeField(_("closed"), null=True, blank=True)
    ticked = ArrayField(models.TextField(), default=list, blank=True, verbose_name=_("steps done"))
    notes = models.TextField(_("notes"), max_length=2000, blank=True)
    work_hours = models.FloatField(
        _("hours of work"),
        null=True,
        blank=True,
        validators=[MinValueValidator(0), MaxValueValidator(100_000)],
    )

    # For a task by age: the moment from which its hours were counted.
    counted_from = models.DateTimeField(null=True, blank=True, editable=False)
    # The order counts as on time if it is done within this many days after `due`.
    grace_days = models.PositiveIntegerField(default=0, editable=False)
    # The days on which its task fell due again while this order was open. Read them through `due.missed_by`.
    missed = ArrayField(models.DateField(), default=list, blank=True, editable=False)

    objects = OrderQuerySet.as_manager()

    class Meta:
        verbose_name = _("work order")
        indexes = [models.Index(fields=["site", "due"], name="order_by_due")]
        constraints = [
            models.UniqueConstraint(
                fields=["task"], condition=Q(state="open"), name="one_open_order_per_task"
            ),
            models.CheckConstraint(
                condition=Q(state="open", closed=None) | (~Q(state="open") & Q(closed__isnull=False)),
                name="closed_unless_open",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.number} {self.title}"

    def get_absolute_url(self) -> str:
        return reverse("order", args=[self.pk])

    @property
    def number(self) -> str:
        return f"WO-{self.pk}"

    @property
    def is_open(self) -> bool:
        return self.state == State.OPEN

    @property
    def days_late(self) -> int:
        """How many days an open order is overdue. Zero for a closed one."""
        if not self.is_open:
            return 0
        return max((self.site.today - self.due).days, 0)

    @property
    def closed_on(self) -> date | None:
        return self.closed.astimezone(self.site.zone).date() if self.closed else None

    @property
    def last_day_on_time(self) -> date:
        return self.due + timedelta(days=self.grace_days)


class Subscription(models.Model):
    """A user who gets the daily email."""

    user = models.OneToOneField(settings.AUTH_USER_MODEL, models.CASCADE, related_name="subscription")
    # The language of the page on which they subscribed. It applies if they have not chosen a language.
    language = models.CharField(max_length=10, default="en-gb")
    last_sent = models.DateField(null=True, blank=True)

    def __str__(self) -> str:
        return str(self.user)
