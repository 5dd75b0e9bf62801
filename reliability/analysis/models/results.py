"""Stored results. They follow wholly from the records, and can be thrown away and worked out again."""

from datetime import timedelta
from typing import Any

import numpy as np
from django.db import models
from django.utils.functional import cached_property

from plant.assets.models import Asset, BySite
from reliability.analysis.advice.costs import Costing
from reliability.analysis.advice.note_texts import text_of
from reliability.analysis.advice.notes import CAUTIONS
from reliability.analysis.lives.history import Life, series_of
from reliability.analysis.totals.sums import TOTALS, Totals
from reliability.methods import Law, Lives, Verdict, compare, fit, law_from_dict
from reliability.methods.arrays import Floats
from reliability.methods.replacement.evidence import Borrowed

# Raise this with any change to what is calculated or stored, and every stored result becomes stale.
METHOD = 2
# While the records are kept up, ages and open stops grow with the clock alone.
FRESH_FOR = timedelta(hours=6)
FRESH_WHILE_DOWN = timedelta(minutes=5)


def packed(grid: Floats | None) -> bytes | None:
    return None if grid is None else grid.astype("<f4").tobytes()


def unpacked(stored: bytes | memoryview | None) -> Floats | None:
    return None if stored is None else np.frombuffer(stored, "<f4").astype(np.float64).reshape(2, -1)


def packed_lives(lives: list[Life]) -> bytes:
    return np.array([life.hours if life.failed else -life.hours for life in lives], "<f8").tobytes()


class StoredTotals(models.Model):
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


class Analysis(StoredTotals):
    """What is known about one machine or component."""

    asset = models.OneToOneField(Asset, models.CASCADE, primary_key=True, related_name="analysis")
    # What it was worked out from: a result is stale once any of these differs, or it has expired.
    machine_pk = models.BigIntegerField()
    history_version = models.PositiveBigIntegerField()
    method = models.PositiveSmallIntegerField()
    as_of = models.DateTimeField()
    expires = models.DateTimeField(null=True)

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
    notes = models.JSONField()
    # The hours of each life in order, negative for a suspension. See `packed_lives`.
    life_hours = models.BinaryField()
    detail = models.JSONField()

    # See `sharing`. The pool is its class, and invented assets have pools of their own.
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
    def is_advised(self) -> bool:
        return self.verdict in (Verdict.REPLACE, Verdict.RUN_TO_FAILURE)

    @property
    def doubtful(self) -> bool:
        """Whether it has an interval that should not be acted on as it stands."""
        if self.interval is None or any(note["code"] == "stated" for note in self.notes):
            return False
        return any(note["code"] in CAUTIONS for note in self.notes)

    @cached_property
    def lives(self) -> Lives:
        hours = np.frombuffer(self.life_hours, "<f8")
        return Lives(hours[hours > 0], -hours[hours < 0])

    @property
    def series(self) -> dict[str, Any]:
        hours = np.frombuffer(self.life_hours, "<f8")
        return series_of(np.abs(hours), hours > 0)

    @property
    def law(self) -> Law | None:
        """The curve that stands for it: stated, pinned, the best fit, or with few failures its class's shape."""
        return law_from_dict(self.detail["law"]) if self.detail["law"] else None

    @property
    def dates_mislead(self) -> bool:
        """Whether they are booked or too coarse, and so would give a false shape."""
        return self.detail["basis"]["coarse_dates"] or any(note["code"] in CAUTIONS for note in self.notes)

    @property
    def trusted_law(self) -> Law | None:
        """None where the dates mislead. Only the rate of breakdowns can be relied on then."""
        return None if self.dates_mislead and self.detail["law_source"] != "stated" else self.law

    @property
    def borrowed(self) -> Borrowed | None:
        prior = unpacked(self.prior)
        return None if prior is None else Borrowed(prior, self.borrowed_assets, self.borrowed_failures)

    @property
    def money(self) -> Costing:
        return Costing.from_dict(self.detail["basis"]["costs"])

    @property
    def failure_cost(self) -> float | None:
        """In money, where that is known."""
        cost: float | None = self.detail["basis"]["failure_cost"]
        return cost

    @property
    def costing(self) -> Costing:
        """What its objective weighs."""
        basis = self.detail["basis"]
        return Costing.from_dict(basis["durations" if basis["objective"] == "downtime" else "costs"])

    def as_dict(self) -> dict[str, Any]:
        """The published form, as in `report --json`."""
        totals = self.totals
        return {
            "site": self.asset.site.asset.tag,
            "tag": self.asset.tag,
            "name": self.asset.name,
            "level": self.asset.level,
            "breakdowns": totals.breakdowns,
            "operating_hours": totals.operating_hours,
            "downtime_hours": totals.downtime_hours,
            "mtbf": totals.mtbf,
            "mttr": totals.mttr,
            "availability": totals.availability,
            "age": self.age,
            "lives": {
                "failures": self.lives.failures.tolist(),
                "suspensions": self.lives.suspensions.tolist(),
            },
            **compare(self.lives, fit(self.lives)),
            "law": self.detail["law"],
            "trend": self.detail["trend"],
            "advice": {
                **self.detail["advice"],
                "objective": self.costing.objective,
                "rests_on": self.detail["basis"]["rests_on"] if self.detail["basis"]["law"] else "log",
                "due": self.due and self.due.astimezone(self.asset.site.zone).date().isoformat(),
                "yearly_saving": self.yearly_saving,
            },
            "notes": [{"code": note["code"], "text": text_of(note)} for note in self.notes],
        }


class PeriodTotal(StoredTotals):
    """One machine's calendar month or year, in its site's time zone. See `period_totals`."""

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
