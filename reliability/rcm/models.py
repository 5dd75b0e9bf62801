"""A machine's study, the pieces that it consists of, and a site's rating scales."""

from django.contrib.postgres.fields import ArrayField
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils.functional import cached_property
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from plant.assets.models import Asset, BySite, Site
from plant.downtime.models import FailureMode
from plant.history.tracking import Editable, tracked
from plant.timekeeping.intervals import Interval, Unit, every_field
from reliability.methods import Decision, decide

MAX_TEXT_LENGTH = 4000
# From this severity up, a failure mode must be dealt with however low its RPN is.
HIGH_SEVERITY = 9
# The decision diagram's tasks, grouped by how their interval is found.
RENEWING_TASKS = ("restoration", "discard")
CHECKING_TASKS = ("on_condition", "combination")
SCHEDULED_TASKS = (*RENEWING_TASKS, *CHECKING_TASKS, "failure_finding")


def _text_field(label: StrOrPromise) -> "models.TextField[str, str]":
    return models.TextField(label, max_length=MAX_TEXT_LENGTH, blank=True)


def _rating_field(label: StrOrPromise) -> "models.PositiveSmallIntegerField[int | None, int | None]":
    limits = [MinValueValidator(1), MaxValueValidator(10)]
    return models.PositiveSmallIntegerField(label, null=True, blank=True, validators=limits)


def _positive_field(label: StrOrPromise, maximum: float) -> "models.FloatField[float | None, float | None]":
    limits = [MinValueValidator(0.001), MaxValueValidator(maximum)]
    return models.FloatField(label, null=True, blank=True, validators=limits)


@tracked()
class Study(Editable):
    """The FMEA and RCM study of one machine."""

    site = models.ForeignKey(Site, models.CASCADE, related_name="+", editable=False)
    machine = models.OneToOneField(Asset, models.PROTECT, related_name="rcm_study", editable=False)
    context = _text_field(_("operating context"))
    boundary = _text_field(_("boundary"))

    objects = BySite["Study"].as_manager()

    class Meta:
        verbose_name = _("RCM study")

    def __str__(self) -> str:
        return str(self.machine)

    def get_absolute_url(self) -> str:
        return reverse("rcm-study", args=[self.machine_id])


class StudyPiece(Editable):
    """A record that belongs to a study: a subsystem, a function, a functional failure or an entry."""

    site = models.ForeignKey(Site, models.CASCADE, related_name="+", editable=False)
    study = models.ForeignKey(Study, models.CASCADE, related_name="%(class)s_set", editable=False)

    class Meta:
        abstract = True

    def get_absolute_url(self) -> str:
        return self.study.get_absolute_url()


@tracked()
class Subsystem(StudyPiece):
    """A block of the functional block diagram. Each input and output is on a line of its own."""

    name = models.CharField(_("name"), max_length=200)
    inputs = _text_field(_("inputs"))
    outputs = _text_field(_("outputs"))

    objects = BySite["Subsystem"].as_manager()

    class Meta:
        verbose_name = _("subsystem")
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name


@tracked()
class Function(StudyPiece):
    """Something that the machine must do, and how well it must do it."""

    subsystem = models.ForeignKey(
        Subsystem, models.SET_NULL, null=True, blank=True, verbose_name=_("subsystem")
    )
    text = models.CharField(_("function"), max_length=500)
    standard = models.CharField(_("performance standard"), max_length=500, blank=True)

    objects = BySite["Function"].as_manager()

    class Meta:
        verbose_name = _("function")
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.text


@tracked()
class FunctionalFailure(StudyPiece):
    """One way in which the machine can fall short of a function."""

    function = models.ForeignKey(
        Function, models.CASCADE, related_name="failures", verbose_name=_("function")
    )
    text = models.CharField(_("functional failure"), max_length=500)
    # The components that are ticked as possible causes. One that has an entry for this failure needs no tick.
    component_ids = ArrayField(
        models.BigIntegerField(), default=list, blank=True, verbose_name=_("components")
    )

    objects = BySite["FunctionalFailure"].as_manager()

    class Meta:
        verbose_name = _("functional failure")
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.text


@tracked()
class Entry(StudyPiece):
    """A failure mode with its ratings and its task: one row of the FMEA worksheet and of the decision worksheet.

    A failure mode with several causes may have an entry for each cause.
    """

    asset = models.ForeignKey(Asset, models.PROTECT, related_name="+", verbose_name=_("component"))
    part = models.CharField(_("part, if it is not in the tree"), max_length=200, blank=True)
    mode = models.ForeignKey(FailureMode, models.PROTECT, related_name="+", verbose_name=_("failure mode"))
    failure = models.ForeignKey(
        FunctionalFailure, models.SET_NULL, null=True, blank=True, verbose_name=_("functional failure")
    )
    symptoms = _text_field(_("symptoms"))
    effect = _text_field(_("effect"))
    cause = _text_field(_("cause"))
    root_cause = _text_field(_("root cause"))
    control = _text_field(_("present control"))
    action = _text_field(_("action"))
    severity = _rating_field(_("severity"))
    occurrence = _rating_field(_("occurrence"))
    detection = _rating_field(_("detection"))

    # True or false by the name of the question. `services.answer` writes this, and `decision` reads it.
    answers = models.JSONField(_("answers"), default=dict, blank=True)
    # When the answers led to the present task. The log is compared before and after this time.
    decided = models.DateTimeField(null=True, blank=True, editable=False)
    task_text = models.CharField(_("proposed task"), max_length=200, blank=True)
    every = every_field(_("initial interval"), null=True)
    unit = models.CharField(_("unit"), max_length=10, choices=Unit, default=Unit.DAYS)
    done_by = models.CharField(_("can be done by"), max_length=200, blank=True)
    # What the proposed interval is worked out from.
    warning_days = _positive_field(_("P-F interval, in days"), 36_500)
    unavailable_percent = _positive_field(_("allowed unavailability, in %"), 10)
    mtbf_years = _positive_field(_("its MTBF, in years"), 10_000)
    surviving_percent = _positive_field(_("share that must survive, in %"), 99.9999)

    objects = BySite["Entry"].as_manager()

    class Meta:
        verbose_name = _("failure mode of a study")
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.item}: {self.mode}"

    def get_absolute_url(self) -> str:
        return reverse("rcm-decide", args=[self.pk])

    @property
    def item(self) -> str:
        """The name of what fails."""
        return self.part or self.asset.name

    @property
    def rpn(self) -> int | None:
        """The risk priority number, or None until all three ratings are given.

        >>> Entry(severity=7, occurrence=4, detection=3).rpn
        84
        """
        if self.severity and self.occurrence and self.detection:
            return self.severity * self.occurrence * self.detection
        return None

    @property
    def is_severe(self) -> bool:
        return (self.severity or 0) >= HIGH_SEVERITY

    @cached_property
    def decision(self) -> Decision:
        """Where the answers lead in the RCM II decision diagram."""
        return decide(self.answers)

    @property
    def has_scheduled_task(self) -> bool:
        """Whether the decided task is one that is repeated. A redesign and running to failure are not."""
        return self.decision.task in SCHEDULED_TASKS

    @property
    def interval(self) -> Interval | None:
        return Interval(self.every, Unit(self.unit)) if self.every else None


@tracked()
class SiteScales(Editable):
    """A site's own rating scales. `scales.Scales` reads and writes the JSON."""

    site = models.OneToOneField(Site, models.CASCADE, related_name="+", editable=False)
    words = models.JSONField(_("wording"))
    limits = models.JSONField(_("limits"))

    objects = BySite["SiteScales"].as_manager()

    class Meta:
        verbose_name = _("FMEA scales")

    def __str__(self) -> str:
        return str(self.site)

    def get_absolute_url(self) -> str:
        return reverse("rcm-scales", args=[self.site_id])
