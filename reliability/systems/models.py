"""Feasibility studies with their answers, and plans."""

import pgtrigger
from django.conf import settings
from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from plant.assets.models import Asset, BySite, Site
from plant.history.tracking import Editable, tracked


@tracked()
class Study(Editable):
    """A study of how easy it is to improve each member of a group or machine, by the analytic hierarchy process."""

    site = models.ForeignKey(Site, models.CASCADE, related_name="+", editable=False)
    asset = models.OneToOneField(Asset, models.PROTECT, related_name="feasibility_study", editable=False)
    # `feasibility.answers` reads and writes this.
    criteria = models.JSONField(_("criteria"), default=list)

    objects = BySite["Study"].as_manager()

    class Meta:
        verbose_name = _("feasibility study")

    def __str__(self) -> str:
        return str(self.asset)

    def get_absolute_url(self) -> str:
        return reverse("feasibility", args=[self.asset_id])


@tracked()
class Response(Editable):
    """One respondent's answers."""

    site = models.ForeignKey(Site, models.CASCADE, related_name="+", editable=False)
    study = models.ForeignKey(Study, models.CASCADE, related_name="responses", editable=False)
    name = models.CharField(_("respondent"), max_length=150)
    # Set when the respondent answered in person.
    user = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", editable=False
    )
    # `feasibility.answers` reads and writes this.
    answers = models.JSONField(_("answers"), default=dict, blank=True)

    objects = BySite["Response"].as_manager()

    class Meta:
        verbose_name = _("answers to a feasibility study")
        constraints = [models.UniqueConstraint(fields=["study", "name"], name="one_response_per_name")]

    def __str__(self) -> str:
        return self.name


class Laws(models.TextChoices):
    """Which life distributions a diagram uses. The forms have their own labels for these."""

    FITTED = "fitted", _("The same distributions as each asset's advice")
    STATED = "stated", _("Stated distributions, where they have been entered")


class Over(models.TextChoices):
    """What a plan shares its target out over, and so what gets an interval."""

    SUBSYSTEMS = "subsystems", _("Its direct members, each serviced as a whole")
    MACHINES = "machines", _("Each machine on its own")


@tracked(exclude=["approved_result"])
class Plan(Editable):
    """The settings of a plan. A draft is worked out afresh for each reader, and an approved plan keeps its result."""

    site = models.ForeignKey(Site, models.CASCADE, related_name="+", editable=False)
    asset = models.ForeignKey(Asset, models.PROTECT, related_name="plans", editable=False)
    name = models.CharField(_("name"), max_length=200)
    # In operating hours: the period over which reliability is judged, and that over which costs are added up.
    mission = models.FloatField(_("mission time"))
    horizon = models.FloatField(_("horizon"))
    targets = ArrayField(models.FloatField(), verbose_name=_("targets"))
    laws = models.CharField(_("distributions"), max_length=10, choices=Laws, default=Laws.FITTED)
    over = models.CharField(_("allocated over"), max_length=10, choices=Over, default=Over.SUBSYSTEMS)
    from_study = models.BooleanField(_("feasibility from the study"), default=False)
    # The feasibility that was typed in, by the key of each unit's node in the diagram.
    feasibility = models.JSONField(_("feasibility"), default=dict, blank=True)

    approved_by = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("approved by"),
    )
    approved_at = models.DateTimeField(_("approved"), null=True, blank=True)
    approved_target = models.FloatField(_("approved target"), null=True, blank=True)
    # The result as it was approved. `plans.storage` reads and writes this.
    approved_result = models.JSONField(null=True, blank=True, editable=False)

    objects = BySite["Plan"].as_manager()

    class Meta:
        verbose_name = _("plan")
        triggers = [
            pgtrigger.Protect(
                name="approved_is_final",
                operation=pgtrigger.Update | pgtrigger.Delete,
                condition=pgtrigger.Q(old__approved_at__isnull=False),
            )
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("plan", args=[self.pk])
