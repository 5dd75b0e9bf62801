"""Events, with their failure modes and photos, and the record of each bulk change."""

from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import Any, NamedTuple, Self, TypeAlias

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
from .differences import EventDifferences, StoredValue, read_differences

LONGEST_STOP_HOURS = details.LONGEST_STOP_HOURS
LENGTH = F("end") - F("start")
# New values for an event, by field name. No TypedDict can list the fields, because the model declares them.
Changes: TypeAlias = dict[str, Any]


class Kind(models.TextChoices):
    """What an event was. Every kind stops the operating clock, unless the machine ran on."""

    BREAKDOWN = "breakdown", _("Breakdown")  # a failure, which makes the asset new
    RENEWAL = "renewal", _("Renewal")  # a planned job that makes the asset and everything under it new
    PLANNED = "planned", _("Planned stop")
    OTHER = "other", _("Other stop")


class FailureModeQuerySet(BySite["FailureMode"]):
    def in_use(self) -> Self:
        """Leave out the modes that were merged into another."""
        return self.filter(merged_into=None)


@tracked(exclude=["key"])
class FailureMode(Editable):
    """A way of failing, such as "seal leaks"."""

    site = models.ForeignKey(Site, models.CASCADE, related_name="+", editable=False)
    name = models.CharField(_("name"), max_length=200)
    # The name without differences of case or spacing.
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
        """Leave out the withdrawn events, which count in no figure."""
        return self.filter(withdrawn=False)

    def within(self, top: Asset) -> Self:
        """Keep the events on `top`, or on an asset under it."""
        if top.parent_id is None:
            return self.filter(site=top.site_id)
        return self.filter(asset__in=Asset.objects.within(top))

    def longest_first(self) -> Self:
        return self.order_by(LENGTH.desc(nulls_last=True), "-start")

    def longer_than(self, length: timedelta) -> Self:
        return self.alias(length=LENGTH).filter(length__gt=length)

    def for_listing(self) -> Self:
        """Put the newest first, and fetch what a table of events shows."""
        return self.select_related("site", "asset__machine", "failure_mode").order_by("-start", "-pk")


@tracked(exclude=["submission", "fingerprint"])
class Event(Editable):
    """A stop of an asset.

    An event without an end is either still down, or over but of unknown length. `still_down` tells which.
    """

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
    # Identifies the form or request that made it, so that sending the same one again adds nothing.
    submission = models.CharField(max_length=64, blank=True, editable=False)
    # A hash of the row that it was imported from, by which that row is recognised even after a correction.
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
        if self.date_only:
            return formats.day(self.start, self.site.zone)
        return formats.moment(self.start, self.site.zone)


# An event's details by name, in the order in which forms, pages and exports have them.
DETAILS = details.details_of(Event)


def _hours(start: datetime, end: datetime) -> float:
    return (end.timestamp() - start.timestamp()) / 3600


@tracked(exclude=["image", "thumbnail", "digest"])
class Photo(models.Model):
    """A photo of an event. It is kept in the database, so that every server sees it and a backup has it."""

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
    # The values that were set, by field. An asset is given by its name. `new_values` reads it.
    asked = models.JSONField()
    count = models.PositiveIntegerField()
    # A list of `EventDifferences`. `corrected_events` reads it.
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
    def corrected_events(self) -> list[EventDifferences]:
        return [EventDifferences(event_id, read_differences(stored)) for event_id, stored in self.corrections]

    @property
    def new_values(self) -> list["NewValue"]:
        return describe_values(self.asked)


class NewValue(NamedTuple):
    """A value that a bulk change sets, in the reader's language."""

    label: str
    text: str


def describe_values(asked: Mapping[str, StoredValue]) -> list[NewValue]:
    """Put the values of a bulk change into words, in the order of an event's fields."""
    labels = {field.name: field.verbose_name for field in Event._meta.fields}
    labels |= {"component": _("Component"), "hours": _("Length")}
    if not asked.get("withdrawal_reason"):
        del labels["withdrawal_reason"]
    described = []
    for name, label in labels.items():
        if name in asked:
            described.append(NewValue(str(capfirst(label)), _in_words(name, asked[name])))
    return described


def _in_words(name: str, value: StoredValue) -> str:
    if name == "kind":
        return str(Kind(str(value)).label)
    if isinstance(value, bool):
        return str(_("yes") if value else _("no"))
    if value is None or value == "":
        return str(_("none"))
    if name == "hours":
        return formats.hours(float(value))
    return str(value)
