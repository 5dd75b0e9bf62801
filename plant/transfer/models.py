"""The record of each import, and the answers that are remembered for the next file."""

from typing import Self, cast

from django.conf import settings
from django.contrib.postgres.fields import ArrayField
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from plant.accounts.models import User
from plant.assets.models import BySite, Site

from .choices import Choices
from .reports import StoredSummary


class Subject(models.TextChoices):
    """What a file holds. `columns.file_kinds` declares the fields of each."""

    LOG = "log", _("Breakdown log")
    ASSETS = "assets", _("Asset hierarchy")
    READINGS = "readings", _("Hour-meter readings")
    FMEA = "fmea", _("FMEA worksheet")
    PARTS = "parts", _("Spare parts and stock")

    @property
    def in_full(self) -> StrOrPromise:
        """The label with its abbreviation spelled out, for the place where a page first uses it."""
        if self == Subject.FMEA:
            return _("FMEA worksheet (failure mode and effects analysis)")
        return self.label


class State(models.TextChoices):
    DRAFT = "draft", _("Not confirmed yet")
    QUEUED = "queued", _("Running")
    DONE = "done", _("Imported")
    UNDONE = "undone", _("Undone")


class ImportQuerySet(models.QuerySet["Import"]):
    def visible_to(self, user: User) -> Self:
        """A file is its uploader's alone until it has been imported."""
        finished = Q(state__in=[State.DONE, State.UNDONE])
        at_own_sites = Q() if user.all_sites else Q(site_ids__contained_by=user.site_ids)
        return self.filter((finished & at_own_sites) | (~finished & Q(user=user)))


class Import(models.Model):
    """One file, from its upload to its undoing."""

    # Null if a command ran the import.
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    subject = models.CharField(max_length=20, choices=Subject)
    filename = models.CharField(max_length=255)
    # The file is kept here, where any worker can reach it, until it has been imported.
    content = models.BinaryField(default=b"")
    # Read this with `get_choices`.
    choices = models.JSONField(default=dict)
    state = models.CharField(max_length=10, choices=State, default=State.DRAFT)
    progress = models.FloatField(default=0)
    # Why the last attempt stored nothing.
    problem = models.TextField(blank=True)
    created = models.DateTimeField(auto_now_add=True)

    site_ids = ArrayField(models.BigIntegerField(), default=list)
    # Read this with `get_summary`.
    summary = models.JSONField(default=dict)
    # The rejected rows under a header, each as a list of texts, for downloading.
    rejected = models.JSONField(default=list)
    # What undoing it needs: see `storing.effects`.
    effects = models.JSONField(default=dict, encoder=DjangoJSONEncoder)

    objects = ImportQuerySet.as_manager()

    def __str__(self) -> str:
        return self.filename

    def get_absolute_url(self) -> str:
        return reverse("import", args=[self.pk])

    def get_choices(self) -> Choices:
        return Choices.from_dict(self.choices)

    def get_summary(self) -> StoredSummary:
        """The summary with its type. It is empty until the file has been imported."""
        return cast(StoredSummary, self.summary)

    @property
    def subject_in_full(self) -> StrOrPromise:
        return Subject(self.subject).in_full

    @property
    def is_running(self) -> bool:
        """An import is done once its rows are stored, but it goes on running while the advice is worked out."""
        return self.state == State.QUEUED or (self.state == State.DONE and self.progress < 1)


class Layout(models.Model):
    """The answers that were given for files of one shape."""

    site = models.ForeignKey(Site, models.CASCADE, related_name="+")
    # The `Table.shape` of those files.
    shape = models.CharField(max_length=64)
    # A `RememberedAnswers`, which only `remembering` reads and writes.
    answers = models.JSONField()
    used = models.DateTimeField(auto_now=True)

    objects = BySite["Layout"].as_manager()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["shape", "site"], name="one_layout_per_shape")]

    def __str__(self) -> str:
        return self.shape
