"""Stored results. They follow wholly from the records, and can be thrown away and worked out again."""

from datetime import date, datetime, timedelta
from typing import Self

import numpy as np
from django.db import models
from django.utils.functional import cached_property

from plant.assets.models import Asset, BySite, Site
from reliability.analysis.advice.advising import AssetAdvice, LawSource, moment_after_running, yearly_saving
from reliability.analysis.advice.costs import Costing
from reliability.analysis.advice.notes import Note
from reliability.analysis.advice.notes.on_advice import AdviceNote, Stated
from reliability.analysis.lives.series import FailureSeries, series_of
from reliability.analysis.totals.modes import ModeTotals, Unassigned
from reliability.analysis.totals.sums import TOTALS, Totals
from reliability.methods import Advice, Law, Lives, Trend, Verdict, compare, fit
from reliability.methods.replacement.evidence import Borrowed

from .stored_forms import BASIS, FITS, LAW, DetailPart, NotesField, field_by_field, unpack_grid, unpack_lives

# Raise this with any change to what is calculated or stored, and every stored result becomes stale.
METHOD = 2
# While the records are kept up, ages and open stops grow with the clock alone.
FRESH_FOR = timedelta(hours=6)
FRESH_WHILE_DOWN = timedelta(minutes=5)


class StoredTotals(models.Model):
    """The fields of `Totals`, as columns."""

    breakdowns = models.PositiveIntegerField()
    repairs = models.PositiveIntegerField()
    repair_hours = models.FloatField()
    downtime_hours = models.FloatField()
    lost_hours = models.FloatField()
    operating_hours = models.FloatField()

    class Meta:
        abstract = True

    @property
    def totals(self) -> Totals:
        return Totals(*(getattr(self, name) for name in TOTALS))


class AnalysisQuerySet(BySite["Analysis"]):
    site_field = "asset__site"

    def with_note(self, *kinds: type[Note]) -> Self:
        """Those that have a note of any of these kinds."""
        return self.filter(_has_note(kinds))

    def without_note(self, *kinds: type[Note]) -> Self:
        return self.exclude(_has_note(kinds))

    def columns_only(self) -> Self:
        """For a list: leaves the lives and the typed parts, such as `basis`, unread."""
        return self.defer("detail", "life_hours", "evidence", "prior")

    def list_for_forecast(self) -> list["Analysis"]:
        """Of their typed parts these have only `basis`, `law` and `law_source`.

        The other parts are most of what is stored, and a large site has ten thousand analyses.
        """
        trimmed = models.Func(
            "detail",
            template="%(expressions)s - '{fits,modes,trend,advice}'::text[]",
            output_field=models.JSONField(),
        )
        analyses: list[Analysis] = list(self.annotate(trimmed_detail=trimmed))
        for analysis in analyses:
            analysis.detail = vars(analysis)["trimmed_detail"]
        return analyses


def _has_note(kinds: tuple[type[Note], ...]) -> models.Q:
    condition = models.Q(pk__in=[])
    for kind in kinds:
        condition |= models.Q(notes__contains=[{"code": kind.code}])
    return condition


class Analysis(StoredTotals):
    """What is known about one machine or component."""

    asset = models.OneToOneField(Asset, models.CASCADE, primary_key=True, related_name="analysis")
    # What it was worked out from: a result is stale once any of these differs, or it has expired.
    machine_pk = models.BigIntegerField()
    history_version = models.PositiveBigIntegerField()
    method = models.PositiveSmallIntegerField()
    as_of = models.DateTimeField()
    expires = models.DateTimeField(null=True)

    # These three repeat `advice`, so that lists can be filtered and sorted by them.
    verdict = models.CharField(max_length=20)
    interval = models.FloatField(null=True)
    saving = models.FloatField(null=True)
    # Money, where both costs are known.
    yearly_saving = models.FloatField(null=True)
    failures = models.PositiveIntegerField()
    age = models.FloatField(null=True)
    # When the records stop, if that is before today.
    records_end = models.DateTimeField(null=True)
    due = models.DateTimeField(null=True)
    # While its clock runs on from `as_of`: its calendar, and its operating hours for each hour of that.
    running_by = models.CharField(max_length=500, blank=True)
    running_rate = models.FloatField(default=0)
    # The cautions come first.
    notes = NotesField()
    # Read through `lives`.
    life_hours = models.BinaryField()

    # Read and written only through the typed parts below it.
    detail = models.JSONField()
    basis = DetailPart(BASIS)
    fits = DetailPart(FITS)
    trend: DetailPart[Trend] = DetailPart(field_by_field(Trend))
    modes: DetailPart[list[ModeTotals]] = DetailPart(field_by_field(list[ModeTotals]))
    unassigned: DetailPart[Unassigned] = DetailPart(field_by_field(Unassigned))
    advice: DetailPart[Advice] = DetailPart(field_by_field(Advice))
    # The one distribution that stands for the asset in charts and plans, and where that comes from.
    law = DetailPart(LAW)
    law_source: DetailPart[LawSource | None] = DetailPart(field_by_field(LawSource | None))

    # See `refresh.pooling`. The pool is its class, and invented assets have pools of their own.
    pool = models.CharField(max_length=40, blank=True, db_index=True)
    evidence = models.BinaryField(null=True)
    # How many members the pool had when it last took this evidence in; 0 until it has.
    pool_size = models.PositiveIntegerField(default=0)
    prior = models.BinaryField(null=True)
    borrowed_assets = models.PositiveIntegerField(default=0)
    borrowed_failures = models.PositiveIntegerField(default=0)

    objects = AnalysisQuerySet.as_manager()

    class Meta:
        indexes = [models.Index(fields=["due", "asset"], name="analysis_by_due")]

    def __str__(self) -> str:
        return f"{self.asset}: {self.verdict}"

    @property
    def overdue(self) -> bool:
        return self.due is not None and self.due <= self.as_of

    @property
    def due_day(self) -> date | None:
        """In the site's time zone."""
        return self.due.astimezone(self.asset.site.zone).date() if self.due else None

    @property
    def is_advised(self) -> bool:
        return self.verdict in (Verdict.REPLACE, Verdict.RUN_TO_FAILURE)

    def has_note(self, kind: type[Note]) -> bool:
        return any(isinstance(note, kind) for note in self.notes)

    @property
    def has_caution(self) -> bool:
        return any(note.is_caution for note in self.notes)

    @property
    def doubtful(self) -> bool:
        """Whether it has an interval that should not be acted on as it stands."""
        if self.interval is None or self.has_note(Stated):
            return False
        return self.has_caution

    @cached_property
    def lives(self) -> Lives:
        hours = unpack_lives(self.life_hours)
        return Lives(hours[hours > 0], -hours[hours < 0])

    @property
    def series(self) -> FailureSeries:
        hours = unpack_lives(self.life_hours)
        return series_of(np.abs(hours), hours > 0)

    @property
    def dates_mislead(self) -> bool:
        """Whether its dates are booked periodically or are too coarse, and so would give a false shape."""
        return self.basis.coarse_dates or self.has_caution

    @property
    def trusted_law(self) -> Law | None:
        """None where the dates mislead. Only the rate of breakdowns can be relied on then."""
        if self.dates_mislead and self.law_source != "stated":
            return None
        return self.law

    @property
    def borrowed(self) -> Borrowed | None:
        """What the other assets of its class say about its shape."""
        prior = unpack_grid(self.prior)
        if prior is None:
            return None
        return Borrowed(prior, self.borrowed_assets, self.borrowed_failures)

    @property
    def money(self) -> Costing:
        """The two costs in money, whatever the objective is."""
        return self.basis.costs

    @property
    def failure_cost(self) -> float | None:
        """In money, where that is known."""
        return self.basis.failure_cost

    @property
    def costing(self) -> Costing:
        """What its objective weighs."""
        return self.basis.costing

    def when_it_reaches(self, age: float, site: Site) -> datetime | None:
        """The moment at which it is this old, if it stops no more. None where today's age is not known."""
        if self.age is None:
            return None
        return moment_after_running(age - self.age, self.as_of, self.basis, site)

    def set_advice(self, advised: AssetAdvice, site: Site) -> None:
        """Replaces the advice and all that follows from it. It does not save."""
        advice = advised.advice
        self.advice = advice
        self.law = advised.law
        self.law_source = advised.law_source
        self.verdict = advice.verdict
        self.interval = advice.interval
        self.saving = advice.saving
        self.yearly_saving = yearly_saving(advice, self.basis)
        self.due = None if advice.interval is None else self.when_it_reaches(advice.interval, site)

        on_log = [note for note in self.notes if not isinstance(note, AdviceNote)]
        self.notes = sorted([*advised.notes, *on_log], key=lambda note: not note.is_caution)

    def as_dict(self) -> dict[str, object]:
        """The published form, which `report --json` and the API share. docs/interfaces.md describes it."""
        asset, totals, lives = self.asset, self.totals, self.lives
        return {
            "site": asset.site.asset.tag,
            "tag": asset.tag,
            "name": asset.name,
            "level": asset.level,
            "breakdowns": totals.breakdowns,
            "operating_hours": totals.operating_hours,
            "downtime_hours": totals.downtime_hours,
            "mtbf": totals.mtbf,
            "mttr": totals.mttr,
            "availability": totals.availability,
            "age": self.age,
            "lives": {"failures": lives.failures.tolist(), "suspensions": lives.suspensions.tolist()},
            **compare(lives, fit(lives)),
            "law": self.law.as_dict() if self.law else None,
            "trend": self.trend.as_dict(),
            "advice": {
                **self.advice.as_dict(),
                "objective": self.costing.objective,
                "rests_on": self.basis.really_rests_on,
                "due": self.due_day.isoformat() if self.due_day else None,
                "yearly_saving": self.yearly_saving,
            },
            "notes": [{"code": note.code, "text": note.text} for note in self.notes],
        }


class PeriodTotal(StoredTotals):
    """One machine's calendar month or year, in its site's time zone. See `periods.writing`."""

    machine = models.ForeignKey(Asset, models.CASCADE, related_name="+", db_index=False)
    months = models.PositiveSmallIntegerField()
    first_day = models.DateField()
    cost = models.FloatField()
    costs_logged = models.PositiveIntegerField()
    costs_estimated = models.PositiveIntegerField()
    costs_unknown = models.PositiveIntegerField()
    # Of a month: all of these sums for each of its days, compressed.
    days = models.BinaryField()

    class Meta:
        indexes = [models.Index(fields=["months", "first_day"], name="total_by_period")]
        constraints = [
            models.UniqueConstraint(fields=["machine", "months", "first_day"], name="one_total_a_period")
        ]

    def __str__(self) -> str:
        return f"{self.machine}: {self.months} months from {self.first_day}"
