from typing import Any

from django.contrib.postgres.fields import ArrayField
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils.functional import cached_property
from django.utils.translation import gettext_lazy as _

from plant.assets.models import Asset, BySite, Site
from plant.downtime.models import FailureMode
from plant.history.tracking import Editable, tracked
from plant.timekeeping.intervals import Interval, Unit, every_field
from reliability.methods import Decision, decide

HIGH_SEVERITY = 9


def _text(label: Any) -> "models.TextField[str, str]":
    return models.TextField(label, max_length=4000, blank=True)


def _rating(label: Any) -> "models.PositiveSmallIntegerField[int | None, int | None]":
    limits = [MinValueValidator(1), MaxValueValidator(10)]
    return models.PositiveSmallIntegerField(label, null=True, blank=True, validators=limits)


def _positive(label: Any, most: float) -> "models.FloatField[float | None, float | None]":
    limits = [MinValueValidator(0.001), MaxValueValidator(most)]
    return models.FloatField(label, null=True, blank=True, validators=limits)


@tracked()
class Study(Editable):
    site = models.ForeignKey(Site, models.CASCADE, related_name="+", editable=False)
    machine = models.OneToOneField(Asset, models.PROTECT, related_name="rcm_study", editable=False)
    context = _text(_("operating context"))
    boundary = _text(_("boundary"))

    objects = BySite["Study"].as_manager()

    class Meta:
        verbose_name = _("RCM study")

    def __str__(self) -> str:
        return str(self.machine)

    def get_absolute_url(self) -> str:
        return reverse("rcm-study", args=[self.machine_id])


class OfStudy(Editable):
    site = models.ForeignKey(Site, models.CASCADE, related_name="+", editable=False)
    study = models.ForeignKey(Study, models.CASCADE, related_name="%(class)s_set", editable=False)

    class Meta:
        abstract = True

    def get_absolute_url(self) -> str:
        return self.study.get_absolute_url()


@tracked()
class Subsystem(OfStudy):
    """A block of the functional diagram. Inputs and outputs are one to a line."""

    name = models.CharField(_("name"), max_length=200)
    inputs = _text(_("inputs"))
    outputs = _text(_("outputs"))

    objects = BySite["Subsystem"].as_manager()

    class Meta:
        verbose_name = _("subsystem")
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name


@tracked()
class Function(OfStudy):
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
class FunctionalFailure(OfStudy):
    function = models.ForeignKey(
        Function, models.CASCADE, related_name="failures", verbose_name=_("function")
    )
    text = models.CharField(_("functional failure"), max_length=500)
    # Those ticked in the matrix. One with a failure mode here counts without a tick.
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
class Entry(OfStudy):
    """One row of both worksheets. A mode with several causes may have a row for each."""

    asset = models.ForeignKey(Asset, models.PROTECT, related_name="+", verbose_name=_("component"))
    part = models.CharField(_("part, if it is not in the tree"), max_length=200, blank=True)
    mode = models.ForeignKey(FailureMode, models.PROTECT, related_name="+", verbose_name=_("failure mode"))
    failure = models.ForeignKey(
        FunctionalFailure, models.SET_NULL, null=True, blank=True, verbose_name=_("functional failure")
    )
    symptoms = _text(_("symptoms"))
    effect = _text(_("effect"))
    cause = _text(_("cause"))
    root_cause = _text(_("root cause"))
    control = _text(_("present control"))
    action = _text(_("action"))
    severity = _rating(_("severity"))
    occurrence = _rating(_("occurrence"))
    detection = _rating(_("detection"))

    answers = models.JSONField(_("answers"), default=dict, blank=True)
    # When the answers last arrived at another task.
    decided = models.DateTimeField(null=True, blank=True, editable=False)
    task_text = models.CharField(_("proposed task"), max_length=200, blank=True)
    every = every_field(_("initial interval"), null=True)
    unit = models.CharField(_("unit"), max_length=10, choices=Unit, default=Unit.DAYS)
    done_by = models.CharField(_("can be done by"), max_length=200, blank=True)
    # What the proposed interval is worked out from.
    warning_days = _positive(_("P-F interval, in days"), 36_500)
    unavailable_percent = _positive(_("allowed unavailability, in %"), 10)
    mtbf_years = _positive(_("its MTBF, in years"), 10_000)
    surviving_percent = _positive(_("share that must survive, in %"), 99.9999)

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
        return self.part or self.asset.name

    @property
    def rpn(self) -> int | None:
        if self.severity and self.occurrence and self.detection:
            return self.severity * self.occurrence * self.detection
        return None

    @property
    def is_severe(self) -> bool:
        return (self.severity or 0) >= HIGH_SEVERITY

    @cached_property
    def decision(self) -> Decision:
        return decide(self.answers)

    @property
    def interval(self) -> Interval | None:
        return Interval(self.every, Unit(self.unit)) if self.every else None


@tracked()
class SiteScales(Editable):
    """A site's own rating scales. See `scales`."""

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
