"""A study laid out as its worksheets: numbered, ranked and held against the log."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import Any

from django.utils.functional import cached_property
from django.utils.translation import gettext as _
from xlsxwriter.utility import xl_col_to_name

from plant.assets.models import Asset
from plant.assets.names import key_of, natural_order
from plant.transfer.meaning.fmea import RATINGS
from reliability.rcm import wording
from reliability.rcm.evidence.findings import Evidence, evidence_on
from reliability.rcm.evidence.observed import MachineRecord, Observed
from reliability.rcm.evidence.proposals import Rating, ratings_for
from reliability.rcm.models import Entry, Function, FunctionalFailure, Study
from reliability.rcm.scales import Scales


@dataclass
class Row:
    sheet: "Worksheets"
    entry: Entry
    # F, FF and FM.
    reference: tuple[str, str, str]
    rank: int | None

    @cached_property
    def seen(self) -> Observed | None:
        return self.sheet.record.of(self.entry)

    @cached_property
    def evidence(self) -> list[Evidence]:
        same = self.sheet.by_mode[self.entry.asset_id, self.entry.mode_id]
        return evidence_on(self.entry, self.seen, self.sheet.scales, same)

    @property
    def objections(self) -> list[Evidence]:
        return [each for each in self.evidence if each.finding == "contradicts"]

    @cached_property
    def proposed(self) -> dict[str, Rating]:
        return ratings_for(self.seen, self.sheet.scales)

    @property
    def ratings(self) -> list[dict[str, Any]]:
        levels = {kind: getattr(self.entry, kind) for kind in RATINGS}
        return [
            {
                "letter": kind[0].upper(),
                "level": level,
                "wording": level and self.sheet.scales.wording(kind, level),
                "proposed": self.proposed.get(kind),
            }
            for kind, level in levels.items()
        ]

    @property
    def answers(self) -> list[str]:
        path = self.entry.decision.path
        return [{True: _("Y"), False: _("N"), None: ""}[path.get(question)] for question in wording.COLUMNS]

    @property
    def task(self) -> str:
        return str(wording.TASKS.get(self.entry.decision.task or "", ""))

    @property
    def consequence(self) -> str:
        return str(wording.CONSEQUENCES.get(self.entry.decision.consequence or "", ""))


class Worksheets:
    def __init__(self, study: Study) -> None:
        self.study = study
        self.scales = Scales.of(study.site_id)
        self.functions = list(
            Function.objects.filter(study=study).select_related("subsystem").prefetch_related("failures")
        )
        self.codes = {
            failure.pk: (str(number), xl_col_to_name(place))
            for number, function in enumerate(self.functions, 1)
            for place, failure in enumerate(function.failures.all())
        }
        self.entries = list(
            Entry.objects.filter(study=study).select_related("asset", "mode", "failure__function__subsystem")
        )
        self.by_mode: dict[tuple[int, int], list[Entry]] = defaultdict(list)
        for entry in self.entries:
            self.by_mode[entry.asset_id, entry.mode_id].append(entry)

    @cached_property
    def record(self) -> MachineRecord:
        return MachineRecord(self.study.machine)

    @property
    def failures(self) -> list[tuple[str, FunctionalFailure]]:
        return [
            ("".join(self.codes[each.pk]), each)
            for function in self.functions
            for each in function.failures.all()
        ]

    @property
    def outline(self) -> list[tuple[Function, list[tuple[str, FunctionalFailure]]]]:
        failures = self.failures
        return [
            (each, [pair for pair in failures if pair[1].function_id == each.pk]) for each in self.functions
        ]

    @cached_property
    def rows(self) -> list[Row]:
        """By function, and last those that have none."""
        order = {pk: place for place, pk in enumerate(self.codes)}
        rpns = sorted((entry.rpn for entry in self.entries if entry.rpn), reverse=True)
        counted: Counter[int] = Counter()
        rows = []
        for entry in sorted(self.entries, key=lambda each: order.get(each.failure_id or 0, len(order))):
            failure_id = entry.failure_id or 0
            counted[failure_id] += 1
            reference = (*self.codes.get(failure_id, ("", "")), str(counted[failure_id]))
            rows.append(Row(self, entry, reference, rpns.index(entry.rpn) + 1 if entry.rpn else None))
        return rows

    @property
    def ranked(self) -> list[Row]:
        return sorted(self.rows, key=lambda row: (-(row.entry.rpn or 0), -(row.entry.severity or 0)))

    def row_of(self, entry: Entry) -> Row:
        return next(row for row in self.rows if row.entry.pk == entry.pk)

    @property
    def risk_matrix(self) -> list[tuple[int, list[dict[str, Any]]]]:
        """Severity down, occurrence across."""
        cells = defaultdict(list)
        for entry in self.entries:
            cells[entry.severity, entry.occurrence].append(str(entry))
        return [
            (
                severity,
                [{"band": _band(severity, each), "names": cells[severity, each]} for each in range(1, 11)],
            )
            for severity in range(10, 0, -1)
        ]

    @property
    def component_matrix(self) -> list[dict[str, Any]]:
        """The Pareto's critical components first."""
        critical = [each.pk for each in self.record.critical()]
        components = Asset.objects.filter(machine=self.study.machine_id).in_service()
        items: dict[tuple[int, str], str] = {(each.pk, ""): each.name for each in components}
        modes: Counter[tuple[int, str, int | None]] = Counter()
        for entry in self.entries:
            items.setdefault((entry.asset_id, key_of(entry.part)), entry.item)
            modes[entry.asset_id, key_of(entry.part), entry.failure_id] += 1
        ordered = sorted(
            items, key=lambda key: ([*critical, key[0]].index(key[0]), natural_order(items[key]))
        )
        failures = self.failures
        return [
            {
                "name": items[pk, part],
                "asset": None if part else pk,
                "critical": pk in critical and not part,
                "cells": [
                    {
                        "failure": each,
                        "modes": modes[pk, part, each.pk],
                        "ticked": not part and pk in each.component_ids,
                    }
                    for _code, each in failures
                ],
            }
            for pk, part in ordered
        ]

    @property
    def blocks(self) -> list[dict[str, Any]]:
        """An output that has the name of another block's input links the two."""
        subsystems = list(self.study.subsystem_set.all())

        def flows(text: str, own: int, side: str) -> list[tuple[str, list[str]]]:
            def has(other: Any, line: str) -> bool:
                return other.pk != own and key_of(line) in map(key_of, getattr(other, side).splitlines())

            lines = [line for line in text.splitlines() if line.strip()]
            return [(line, [other.name for other in subsystems if has(other, line)]) for line in lines]

        return [
            {
                "subsystem": each,
                "inputs": flows(each.inputs, each.pk, "outputs"),
                "outputs": flows(each.outputs, each.pk, "inputs"),
            }
            for each in subsystems
        ]


def _band(severity: int, occurrence: int) -> str:
    risk = severity * occurrence
    return "high" if Entry(severity=severity).is_severe or risk >= 40 else "medium" if risk >= 16 else "low"
