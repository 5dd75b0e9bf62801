"""What engineers have decided about an analysis."""

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from plant.assets.models import Asset, BySite, Site
from plant.downtime.models import Event
from plant.history.tracking import Editable, tracked
from reliability.methods import Law, law_from_dict
from reliability.methods.distributions.registry import FAMILIES


def family_choices() -> list[tuple[str, StrOrPromise]]:
    """Every family that can be fitted. A migration stores this function, so a new family needs no migration."""
    return [(name, _(family.label)) for name, family in FAMILIES.items()]


class Method(models.TextChoices):
    MLE = "mle", _("Maximum likelihood")
    RRX = "rrx", _("Rank regression on X (Minitab, Weibull++)")
    RRY = "rry", _("Rank regression on Y (Ebeling)")


class Ranks(models.TextChoices):
    EXACT = "exact", _("Exact")
    BENARD = "benard", _("Benard's")


class Basis(models.TextChoices):
    LOG = "log", _("The log, with every distribution that could explain it")
    PINNED = "pinned", _("One pinned distribution, fitted to the log")
    STATED = "stated", _("A stated distribution, such as the maker's")


class Objective(models.TextChoices):
    COST = "cost", _("Least cost")
    DOWNTIME = "downtime", _("Least downtime")


@tracked()
class AnalysisSettings(Editable):
    """How the advice for one asset is worked out. An asset that has no row gets the defaults."""

    site = models.ForeignKey(Site, models.CASCADE, related_name="+", editable=False)
    asset = models.OneToOneField(Asset, models.CASCADE, related_name="analysis_settings", editable=False)
    objective = models.CharField(_("objective"), max_length=10, choices=Objective, default=Objective.COST)
    planned_hours = models.FloatField(
        _("hours of a planned job"),
        null=True,
        blank=True,
        validators=[MinValueValidator(0.001), MaxValueValidator(10_000)],
    )
    basis = models.CharField(_("the advice rests on"), max_length=10, choices=Basis, default=Basis.LOG)
    # These three say how the pinned distribution is fitted.
    family = models.CharField(
        _("pinned distribution"), max_length=20, choices=family_choices, default="weibull"
    )
    method = models.CharField(_("method"), max_length=5, choices=Method, default=Method.MLE)
    ranks = models.CharField(_("ranks"), max_length=10, choices=Ranks, default=Ranks.EXACT)
    # The form of `Law.as_dict`. It is kept while the advice rests on the log, because a system's plan may use it.
    stated = models.JSONField(_("stated distribution"), null=True, blank=True)
    source = models.CharField(_("source of the stated distribution"), max_length=200, blank=True)

    objects = BySite["AnalysisSettings"].as_manager()

    class Meta:
        verbose_name = _("analysis settings")

    def __str__(self) -> str:
        return self.asset.full_name

    def get_absolute_url(self) -> str:
        return reverse("asset-settings", args=[self.asset_id])

    @property
    def stated_law(self) -> Law | None:
        return law_from_dict(self.stated) if self.stated else None


@tracked()
class LeftOut(models.Model):
    """A breakdown that says nothing about how the asset wears. It still counts in MTBF and downtime."""

    site = models.ForeignKey(Site, models.CASCADE, related_name="+", editable=False)
    event = models.OneToOneField(Event, models.CASCADE, related_name="left_out", verbose_name=_("event"))
    reason = models.CharField(_("reason"), max_length=500)
    # If the asset was renewed, the life that the breakdown ended is a suspension. If not, that life continues.
    renewed = models.BooleanField(_("it was made new all the same"), default=True)

    objects = BySite["LeftOut"].as_manager()

    class Meta:
        verbose_name = _("exclusion from the fits")

    def __str__(self) -> str:
        return str(self.event)
