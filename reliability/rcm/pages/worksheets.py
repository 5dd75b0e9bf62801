"""A study laid out as its worksheets: numbered, ranked, and checked against the log."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from django.utils.functional import cached_property
from django.utils.translation import gettext as _
from xlsxwriter.utility import xl_col_to_name

from plant.assets.models import Asset
from plant.transfer.meaning.fmea import RATINGS
from reliability.rcm import wording
from reliability.rcm.evidence.findings import Evidence, evidence_on
from reliability.rcm.evidence.histories import MachineHistory, ModeHistory
from reliability.rcm.evidence.proposals import ProposedRating, propose_ratings
from reliability.rcm.models import Entry, Function, FunctionalFailure, Study
from reliability.rcm.scales import Scales

from . import matrices
from .functional_diagram import FunctionalBlock, functional_blocks


class Reference(NamedTuple):
    """The F, FF and FM columns of an RCM II worksheet. "2", "B", "1" is function 2, its failure B, and its mode 1."""

    function: str = ""
    failure: str = ""
    mode: str = ""

    @property
    def failure_code(self) -> str:
        """Such as "2B"."""
        return self.function + self.failure


class CodedFailure(NamedTuple):
    code: str
    failure: FunctionalFailure


@dataclass(frozen=True)
class RatingCell:
    """The severity, occurrence or detection of one row."""

    letter: str
    # None until it is rated.
    level: int | None
    wording: str
    proposed: ProposedRating | None


@dataclass
class Row:
    """An entry as the FMEA worksheet and the decision worksheet show it."""

    sheet: "Worksheets"
    entry: Entry
    reference: Reference
    # 1 for the highest risk priority number (RPN). None until the entry has all three ratings.
    rank: int | None

    @cached_property
    def history(self) -> ModeHistory | None:
        return self.sheet.history.of_entry(self.entry)

    @cached_property
    def evidence(self) -> list[Evidence]:
        same_mode = self.sheet.entries_by_mode[self.entry.asset_id, self.entry.mode_id]
        return evidence_on(self.entry, self.history, self.sheet.scales, same_mode)

    @property
    def objections(self) -> list[Evidence]:
        return [each for each in self.evidence if each.finding == "contradicts"]

    @cached_property
    def proposed(self) -> dict[str, ProposedRating]:
        return propose_ratings(self.history, self.sheet.scales)

    @property
    def ratings(self) -> list[RatingCell]:
        cells = []
        for kind in RATINGS:
            level = getattr(self.entry, kind)
            words = self.sheet.scales.wording(kind, level) if level else ""
            cells.append(RatingCell(kind[0].upper(), level, words, self.proposed.get(kind)))
        return cells

    @property
    def answers(self) -> list[str]:
        """Y or N under each question of the decision worksheet. It is empty under one that was not asked."""
        marks = {True: _("Y"), False: _("N"), None: ""}
        given = self.entry.decision.path
        return [marks[given.get(question)] for question in wording.COLUMNS]

    @property
    def task(self) -> str:
        task = self.entry.decision.task
        return str(wording.TASKS[task]) if task else ""

    @property
    def consequence(self) -> str:
        consequence = self.entry.decision.consequence
        return str(wording.CONSEQUENCES[consequence]) if consequence else ""


class Worksheets:
    """All that the pages and exports of one study show. The log is read only if something asks for it."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self.scales = Scales.of(study.site_id)
        self.functions = list(
            Function.objects.filter(study=study).select_related("subsystem").prefetch_related("failures")
        )
        self.entries = list(
            Entry.objects.filter(study=study).select_related("asset", "mode", "failure__function__subsystem")
        )
        # By the id of the functional failure, in the order of the worksheet.
        self._references: dict[int | None, Reference] = {}
        for number, function in enumerate(self.functions, 1):
            for place, failure in enumerate(function.failures.all()):
                # Functional failures are lettered like a spreadsheet's columns: A to Z, and then AA.
                self._references[failure.pk] = Reference(str(number), xl_col_to_name(place))
        # By the ids of the asset and the failure mode.
        self.entries_by_mode: dict[tuple[int, int], list[Entry]] = defaultdict(list)
        for entry in self.entries:
            self.entries_by_mode[entry.asset_id, entry.mode_id].append(entry)

    @cached_property
    def history(self) -> MachineHistory:
        return MachineHistory(self.study.machine)

    def code_of(self, failure: FunctionalFailure) -> str:
        """Such as "2B", for the second functional failure of the second function."""
        return self._references.get(failure.pk, Reference()).failure_code

    @property
    def outline(self) -> list[tuple[Function, list[CodedFailure]]]:
        """Each function with its functional failures."""
        outline = []
        for function in self.functions:
            failures = [CodedFailure(self.code_of(failure), failure) for failure in function.failures.all()]
            outline.append((function, failures))
        return outline

    @property
    def failures(self) -> list[CodedFailure]:
        """The functional failures of all the functions."""
        failures = []
        for _function, of_function in self.outline:
            failures += of_function
        return failures

    @cached_property
    def rows(self) -> list[Row]:
        """In the order of their functional failures. The entries that have none come last."""
        places = {failure_id: place for place, failure_id in enumerate(self._references)}
        entries = sorted(self.entries, key=lambda entry: places.get(entry.failure_id, len(places)))
        ranks = self._ranks_by_rpn()
        modes_so_far: Counter[int | None] = Counter()
        rows = []
        for entry in entries:
            modes_so_far[entry.failure_id] += 1
            of_failure = self._references.get(entry.failure_id, Reference())
            reference = of_failure._replace(mode=str(modes_so_far[entry.failure_id]))
            rows.append(Row(self, entry, reference, ranks.get(entry.rpn)))
        return rows

    def _ranks_by_rpn(self) -> dict[int | None, int]:
        """Equal RPNs share a rank, so 120, 120 and 10 are ranked 1, 1 and 3."""
        rpns = [entry.rpn for entry in self.entries if entry.rpn]
        ranks: dict[int | None, int] = {}
        for place, rpn in enumerate(sorted(rpns, reverse=True), 1):
            ranks.setdefault(rpn, place)
        return ranks

    @property
    def ranked(self) -> list[Row]:
        """The highest RPN first, and among equal RPNs the highest severity."""

        def risk(row: Row) -> tuple[int, int]:
            return row.entry.rpn or 0, row.entry.severity or 0

        return sorted(self.rows, key=risk, reverse=True)

    def row_of(self, entry: Entry) -> Row:
        return next(row for row in self.rows if row.entry.pk == entry.pk)

    @property
    def risk_matrix(self) -> list[tuple[int, list[matrices.RiskCell]]]:
        return matrices.risk_matrix(self.entries)

    @property
    def component_matrix(self) -> list[matrices.ComponentRow]:
        critical_ids = [analysis.asset_id for analysis in self.history.critical_components()]
        components = Asset.objects.filter(machine=self.study.machine_id).in_service()
        failures = [coded.failure for coded in self.failures]
        return matrices.component_matrix(components, self.entries, failures, critical_ids)

    @property
    def blocks(self) -> list[FunctionalBlock]:
        return functional_blocks(list(self.study.subsystem_set.all()))
