from datetime import datetime, timedelta
from typing import Any, Self

from django.conf import settings
from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import F, Q
from django.urls import reverse
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext

from plant.accounts.models import User
from plant.assets.models import Asset, BySite, Site
from plant.history.tracking import Editable, tracked
from plant.pages import formats

from . import details

LONGEST_STOP_HOURS = details.LONGEST_STOP_HOURS
LENGTH = F("end") - F("start")


class Kind(models.TextChoices):
    """Every kind stops the clock, unless the machine ran on."""

    BREAKDOWN = "breakdown", _("Breakdown")  # a failure, which makes the asset new
    RENEWAL = "renewal", _("Renewal")  # makes it and everything under it new
    PLANNED = "planned", _("Planned stop")
    OTHER = "other", _("Other stop")


class FailureModeQuerySet(BySite["FailureMode"]):
    def in_use(self) -> Self:
        return self.filter(merged_into=None)


@tracked(exclude=["key"])
class FailureMode(Editable):
    """A way of failing, such as "seal leaks"."""

    site = models.ForeignKey(Site, models.CASCADE, related_name="+", editable=False)
    name = models.CharField(_("name"), max_length=200)
    key = models.TextField(editable=False)
    merged_into = models.ForeignKey(
        "self", models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("merged into")
    )

    objects = FailureModeQuerySet.as_manager()

    class Meta:
        verbose_name = _("failure mode")
        constraints = [models.UniqueConstraint(fields=["site", "key"], name="mode_unique_in_site")]

    def __str__(self) -> str:
        return self.name


class EventQuerySet(BySite["Event"]):
    def counted(self) -> Self:
        return self.filter(withdrawn=False)

    def within(self, top: Asset) -> Self:
        """On `top`, or on something under it."""
        if top.parent_id is None:
            return self.filter(site=top.site_id)
        return self.filter(asset__in=Asset.objects.within(top))

    def longest_first(self) -> Self:
        return self.order_by(LENGTH.desc(nulls_last=True), "-start")

    def longer_than(self, length: timedelta) -> Self:
        return self.alias(length=LENGTH).filter(length__gt=length)

    def for_listing(self) -> Self:
        return self.select_related("site", "asset__machine", "failure_mode").order_by("-start", "-pk")


@tracked(exclude=["submission", "fingerprint"])
class Event(Editable):
    """A stop. With no end it is either still down or of unknown length, which are different things."""

    site = models.ForeignKey(Site, models.PROTECT, related_name="events", editable=False, db_index=False)
    asset = models.ForeignKey(
        Asset, models.PROTECT, related_name="events", verbose_name=_("asset"), db_index=False
    )
    kind = models.CharField(_("kind"), max_length=10, choices=Kind, default=Kind.BREAKDOWN)
    start = models.DateTimeField(_("start"))
    # With only a date, `start` is that day's midnight at the site, and `end` serves only to give the length.
    date_only = models.BooleanField(_("time of day unknown"), default=False)
    end = models.DateTimeField(_("end"), null=True, blank=True)
    still_down = models.BooleanField(_("still down"), default=False)
    # The job was done while the machine kept running. Its end is its start, so it stops no clock.
    ran_on = models.BooleanField(_("the machine ran on"), default=False, db_default=False)
    # When its ticket was closed, where that was not the end of the stop.
    ticket_closed = models.DateTimeField(_("ticket closed"), null=True, blank=True)

    failure_mode = models.ForeignKey(
        FailureMode,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="events",
        verbose_name=_("failure mode"),
    )

    # The details. Declaring one here also adds it to the form, the page, the API, the export and the import.
    description = details.LongText(
        _("description"),
        max_length=10_000,
        form_label=_("What happened?"),
        page_label=_("What happened"),
        is_main=True,
        is_searched=True,
        headers=(
            "error description | problem description | short text | original short text | qmtxt | subject | "
            "subjects | what happened | problem | issue | issues | complaint | symptom | "
            "fault description | failure description | breakdown description | downtime description | "
            "nature of problem | nature of breakdown | defect | details | summary | deskripsi | uraian | "
            "masalah | kerusakan | keluhan | descripción | texto breve | problema | falla | descrição | "
            "defeito | falha | libellé | libellé di | problème | symptôme | panne | beschreibung | "
            "kurztext | fehlertext | störung | descrizione | omschrijving | beschrijving probleem | "
            "beschrijving | açıklama | opis | описание | 故障现象 | 故障描述 | 내용 | remarks | remark | "
            "comments | comment | notes | note | keterangan | catatan | observaciones | observações | "
            "observação | commentaire | bemerkung"
        ),
    ).field()
    cause = details.LongText(
        _("cause"),
        max_length=2000,
        is_searched=True,
        headers=(
            "root cause | cause code | reason | stop reason | penyebab | causa | motivo | ursache | "
            "downtime reason | oorzaak | beschrijving oorzaak | neden | przyczyna | причина | 原因 | 원인"
        ),
    ).field()
    action = details.LongText(
        _("action"),
        max_length=2000,
        form_label=_("What was done"),
        page_label=_("What was done"),
        column_label=_("What was done"),
        is_searched=True,
        headers=(
            "actions performed | action taken | corrective action | remedy | work done | tindakan | "
            "perbaikan | acción | ação | solución | solução | maßnahme | action plan | solution | "
            "resolution | countermeasure | acción correctiva | ação corretiva | compte rendu | "
            "travaux effectués | uitgevoerde werkzaamheden | 措施 | 조치내용"
        ),
    ).field()
    cost = details.Money(
        _("cost"),
        headers=(
            "total cost | total repair cost | repair cost | actual cost | total actual costs | "
            "acttotalcost | biaya | total biaya | costo | coste | custo | coût | kosten"
        ),
    ).field()
    crew_size = details.WholeNumber(
        _("crew size"),
        at_most=1000,
        headers="crew | jumlah teknisi | 조치인원",
    ).field()
    waiting_hours = details.Hours(
        _("hours spent waiting"),
        form_label=_("Hours waiting for parts or people"),
        page_label=_("Waiting"),
        column_label=_("Time spent waiting"),
        headers="waiting | waiting time | waktu tunggu | tiempo de espera | tempo de espera | wartezeit",
    ).field()

    withdrawn = models.BooleanField(_("withdrawn"), default=False)
    withdrawal_reason = models.CharField(_("reason for withdrawing"), max_length=500, blank=True)
    # Names the submission that made it, so that sending that again adds nothing.
    submission = models.CharField(max_length=64, blank=True, editable=False)
    # Of the row that it was imported from, so that the row is known again after the event has been corrected.
    fingerprint = models.BigIntegerField(null=True, blank=True, editable=False)

    objects = EventQuerySet.as_manager()

    class Meta:
        verbose_name = _("event")
        indexes = [
            models.Index(fields=["asset", "start"], name="event_by_asset"),
            models.Index(fields=["site", "start", "id"], name="event_by_site"),
            models.Index(fields=["start", "id"], name="event_by_start"),
            models.Index(
                fields=["fingerprint"], condition=Q(fingerprint__isnull=False), name="event_by_fingerprint"
            ),
            models.Index(fields=["site"], condition=Q(still_down=True), name="event_still_down"),
            models.Index(fields=["start"], condition=Q(end=None), name="event_without_end"),
            models.Index(LENGTH.desc(nulls_last=True), name="event_by_length"),
        ]
        constraints = [
            models.CheckConstraint(condition=Q(end__gte=F("start")), name="event_ends_after_start"),
            models.CheckConstraint(condition=Q(still_down=False) | Q(end=None), name="still_down_has_no_end"),
            models.CheckConstraint(
                condition=Q(ran_on=False) | Q(end__isnull=False, end=F("start")), name="ran_on_has_no_length"
            ),
            models.UniqueConstraint(
                fields=["submission"], condition=~Q(submission=""), name="submitted_once"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.asset.full_name}, {self.start_text}"

    def get_absolute_url(self) -> str:
        return reverse("event", args=[self.pk])

    @property
    def hours(self) -> float | None:
        return _hours(self.start, self.end) if self.end else None

    @property
    def hours_so_far(self) -> float:
        return max(_hours(self.start, timezone.now()), 0.0)

    @property
    def start_text(self) -> str:
        return (formats.day if self.date_only else formats.moment)(self.start, self.site.zone)


# An event's details by name, in the order in which forms, pages and exports have them.
DETAILS = details.details_of(Event)


def _hours(start: datetime, end: datetime) -> float:
    return (end.timestamp() - start.timestamp()) / 3600


@tracked(exclude=["image", "thumbnail", "digest"])
class Photo(models.Model):
    """Kept in the database, so that every host sees it and a backup has it."""

    site = models.ForeignKey(Site, models.CASCADE, related_name="+", editable=False)
    event = models.ForeignKey(Event, models.CASCADE, related_name="photos", verbose_name=_("event"))
    digest = models.CharField(max_length=64, editable=False)
    image = models.BinaryField()
    thumbnail = models.BinaryField()

    objects = BySite["Photo"].as_manager()

    class Meta:
        verbose_name = _("photo")
        constraints = [models.UniqueConstraint(fields=["event", "digest"], name="photo_once_per_event")]

    def __str__(self) -> str:
        return str(self.event)

    def get_absolute_url(self) -> str:
        return reverse("photo", args=[self.pk])


class BulkChangeQuerySet(models.QuerySet["BulkChange"]):
    def visible_to(self, user: User) -> Self:
        return self if user.all_sites else self.filter(site_ids__contained_by=user.site_ids)

    def for_listing(self) -> Self:
        return self.select_related("user").defer("corrections").order_by("-pk")


class BulkChange(models.Model):
    """One change to many events, with all that undoing it needs."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    made = models.DateTimeField(default=timezone.now)
    site_ids = ArrayField(models.BigIntegerField())
    # What was set, by field. An asset is there by its name.
    asked = models.JSONField()
    count = models.PositiveIntegerField()
    # Pairs of an event's id and its `taking_back.Differences`.
    corrections = models.JSONField()
    added_asset_ids = ArrayField(models.BigIntegerField(), default=list)
    added_mode_ids = ArrayField(models.BigIntegerField(), default=list)

    undone = models.DateTimeField(null=True, blank=True)
    undone_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    restored = models.PositiveIntegerField(default=0)
    # What the undoing had to leave as it was, in sentences.
    remarks = models.JSONField(default=list)

    objects = BulkChangeQuerySet.as_manager()

    def __str__(self) -> str:
        text = ngettext("%(shown)s event changed", "%(shown)s events changed", self.count)
        return text % {"shown": formats.exact(self.count)}

    def get_absolute_url(self) -> str:
        return reverse("bulk-change", args=[self.pk])

    @property
    def new_values(self) -> list[tuple[str, str]]:
        """What was set, as labels and values in the reader's language."""
        labels = {field.name: field.verbose_name for field in Event._meta.fields}
        labels |= {"component": _("Component"), "hours": _("Length")}
        shown = []
        for name, label in labels.items():
            if name in self.asked and (name != "withdrawal_reason" or self.asked[name]):
                shown.append((str(capfirst(label)), str(_in_words(name, self.asked[name]))))
        return shown


def _in_words(name: str, value: Any) -> Any:
    if name == "kind":
        return Kind(value).label
    if isinstance(value, bool):
        return _("yes") if value else _("no")
    if value in (None, ""):
        return _("none")
    return formats.hours(value) if name == "hours" else value
