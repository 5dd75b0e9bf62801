"""What kind of stop each row of a log is, by its code, the code's text, or its reason."""

from collections import Counter, defaultdict
from dataclasses import replace
from operator import attrgetter
from typing import NamedTuple

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from plant.assets.names import key_of
from plant.pages import formats
from plant.transfer.cells.flags import yes_or_no
from plant.transfer.cells.kinds import MAY_BE_RUNNING, Says, what_it_says
from plant.transfer.choices import ALL_OTHERS, MAX_EXAMPLES, SKIP, Choices, Findings, Question, quoted
from plant.transfer.columns.log.flags import flag_of
from plant.transfer.columns.log.kinds import MAX_REASONS
from plant.transfer.columns.mapping import Mapped
from plant.transfer.formats.sheets import Cell, UnreadableError
from plant.transfer.vocabulary import fold

from .kind_evidence import likely_kind_of_code, rows_have_output
from .row import Code
from .states import may_be_states

KIND_CHOICES = ("breakdown", "renewal", "planned", "other", SKIP)
# A column with more unknown codes than this is probably something else.
MAX_UNKNOWN_CODES = 60
PLAIN_KINDS = {
    Says.FAILURE: "breakdown",
    Says.RENEWAL: "renewal",
    Says.PLANNED: "planned",
    Says.OTHER: "other",
    Says.RUNNING: SKIP,
}
# What a reason means where it leaves no doubt, whatever the other rows say.
KINDS_OF_CLEAR_REASONS = {
    Says.UNPLANNED: "breakdown",
    Says.DAMAGE: "breakdown",
    Says.TRADE: "breakdown",
    Says.UPKEEP: "planned",
}


class Verdict(NamedTuple):
    """The kind of a row, and the value that it was judged by."""

    # The code or reason that decides, and by which the user can say otherwise.
    value: str
    kind: str
    # If it is not sure, the kind is only proposed, and the user is asked.
    is_sure: bool = True
    # Whether the row is left out because the machine was running.
    is_running: bool = False


class Kinds:
    """Judges the kind of each row, and counts the verdicts, so that the user can be asked about doubtful ones."""

    def __init__(self, mapped: Mapped, choices: Choices, findings: Findings) -> None:
        self._mapped, self._findings = mapped, findings
        # The kinds that the user has given, by the key of the code or reason.
        self._answers = _answered_kinds(choices)
        kind = mapped.columns.get("kind")
        self._flag = flag_of(kind) if kind else None
        self._label = mapped.label("kind") or mapped.label("reason")
        self._verdicts: dict[tuple[Cell, Cell, Cell], Verdict] = {}
        self._counts: Counter[Verdict] = Counter()
        self._examples: dict[Verdict, list[int]] = defaultdict(list)
        # The meanings of all the codes and reasons in the file.
        self._meanings_in_file: set[Says] = set()
        for field in ("kind", "reason"):
            if field in mapped.columns:
                self._meanings_in_file.update(map(what_it_says, mapped.table.counts(mapped.columns[field])))

    @property
    def are_stated(self) -> bool:
        """Whether the file has a column of kinds or of reasons."""
        return bool(self._label)

    def of(self, cells: list[Cell]) -> Verdict:
        """Judge a row. Rows with the same cells share one verdict."""
        cell = self._mapped.cell
        written = (cell(cells, "kind"), cell(cells, "kind_text"), cell(cells, "reason"))
        if written not in self._verdicts:
            name = self._mapped.name
            verdict = self._judge(name(cells, "kind"), name(cells, "kind_text"), name(cells, "reason"))
            if not verdict.is_sure and ALL_OTHERS in self._answers:
                verdict = Verdict(verdict.value, self._answers[ALL_OTHERS])
            self._verdicts[written] = verdict
        return self._verdicts[written]

    def count(self, verdict: Verdict, row: int) -> None:
        """Note that the row got this verdict."""
        self._counts[verdict] += 1
        if self._counts[verdict] <= MAX_EXAMPLES:
            self._examples[verdict].append(row)

    def conclude(self) -> list[Code]:
        """Ask about the codes that are in doubt, and return all the codes, the commonest first."""
        if not self.are_stated:
            return []
        codes = self._codes()
        unsure = [code for code in codes if not code.is_sure]
        if len(unsure) > (MAX_REASONS if "reason" in self._mapped.columns else MAX_UNKNOWN_CODES):
            self._ask_for_another_column(len(codes))
            return []
        for code in unsure:
            self._findings.ask(_question_on(code))
        self._remark_on_blanks(codes)
        self._remark_on_reasons(codes)
        self._remark_on_left_out(codes)
        return codes

    def _judge(self, code: str, code_text: str, reason: str) -> Verdict:
        says = self._what_the_code_says(code, code_text)
        # A code such as "Down" leaves the kind to the reason. An answer for that code covers only the rest.
        reason_decides = bool(reason) and (not code or says in (None, Says.STOPPED))
        if _key(code) in self._answers and not reason_decides:
            return self._as_answered(code)
        if says in PLAIN_KINDS:
            return _plainly(code, says)
        if reason:
            return self._by_code_and_reason(code, says, reason, reason_decides=reason_decides)
        if code or self._flag:
            return self._by_code(code, says)
        return self._of_blank_row()

    def _by_code_and_reason(
        self, code: str, says: Says | None, reason: str, *, reason_decides: bool
    ) -> Verdict:
        if _key(reason) in self._answers:
            return self._as_answered(reason)
        reason_says = what_it_says(reason)
        if says == Says.UNPLANNED:
            return Verdict(reason, "other") if reason_says == Says.OTHER else Verdict(code, "breakdown")
        if not reason_decides and reason_says not in (Says.FAILURE, Says.PLANNED, Says.RENEWAL):
            return self._by_code(code, says)
        verdict = self._by_reason_beside(says, reason, reason_says)
        if code and not verdict.is_sure and _key(code) in self._answers:
            return self._as_answered(code)
        return verdict

    def _by_reason_beside(self, code_says: Says | None, reason: str, reason_says: Says) -> Verdict:
        if reason_says == Says.PRODUCTION:
            return self._of_production(reason)
        if code_says is None:
            return _without_a_fault(reason, reason_says)
        return self._by_reason(reason, reason_says)

    def _what_the_code_says(self, code: str, code_text: str) -> Says | None:
        """The answer is None where a flag says only that the row is no breakdown."""
        if self._flag:
            return self._flag.yes if yes_or_no(code) else self._flag.no
        says = what_it_says(code)
        return what_it_says(code_text) if says == Says.NOTHING else says

    def _as_answered(self, value: str) -> Verdict:
        kind = self._answers[_key(value)]
        ran = what_it_says(value) in MAY_BE_RUNNING or "reason" in self._mapped.columns
        return Verdict(value, kind, is_running=kind == SKIP and ran)

    def _by_code(self, code: str, says: Says | None) -> Verdict:
        match says:
            case None:
                return Verdict(code, "other", is_sure=False)
            case Says.UNPLANNED | Says.DAMAGE:
                return Verdict(code, "breakdown")
            case Says.UPKEEP:
                return Verdict(code, "planned")
            case Says.NOTHING:
                return Verdict(code, likely_kind_of_code(self._mapped, code), is_sure=False)
            case Says.PRODUCTION:
                return self._of_production(code)
            case Says.TRADE | Says.SYMPTOM:
                return Verdict(code, "breakdown", is_sure=False)
        return self._by_reason(code, says)

    def _by_reason(self, reason: str, says: Says) -> Verdict:
        if says in PLAIN_KINDS:
            return _plainly(reason, says)
        if says in KINDS_OF_CLEAR_REASONS:
            return Verdict(reason, KINDS_OF_CLEAR_REASONS[says])
        if says == Says.MAINTENANCE:
            return self._of_maintenance(reason)
        # Where a plant marks its breakdowns as such, a reason without that mark is probably no breakdown.
        marks_breakdowns = not self._meanings_in_file.isdisjoint({Says.FAILURE, Says.TRADE})
        if says == Says.PROCESS:
            return Verdict(reason, "other", is_sure=marks_breakdowns)
        if marks_breakdowns and says in (Says.SYMPTOM, Says.NOTHING):
            return Verdict(reason, "other", is_sure=False)
        return Verdict(reason, "breakdown", is_sure=says == Says.SYMPTOM)

    def _of_maintenance(self, reason: str) -> Verdict:
        """A plain "Maintenance" is whichever of repairs and planned work the other reasons do not name."""
        meanings = self._meanings_in_file
        if Says.FAILURE in meanings:
            return Verdict(reason, "planned")
        means_repairs = Says.PLANNED in meanings or Says.DAMAGE not in meanings
        return Verdict(reason, "breakdown" if means_repairs else "planned", is_sure=False)

    def _of_production(self, value: str) -> Verdict:
        """A plain "Production" is either time in which the machine ran, or the department that stopped it."""
        is_a_state = may_be_states(self._mapped) and Says.TRADE not in self._meanings_in_file
        if is_a_state or rows_have_output(self._mapped, value):
            return Verdict(value, SKIP, is_running=True)
        if self._meanings_in_file & {Says.TRADE, Says.MAINTENANCE, Says.RUNNING}:
            return Verdict(value, "other", is_sure=False)
        return Verdict(value, SKIP, is_sure=False, is_running=True)

    def _of_blank_row(self) -> Verdict:
        if not self.are_stated:
            return Verdict("", "breakdown")
        if rows_have_output(self._mapped, ""):
            return Verdict("", SKIP, is_running=True)
        if "kind" in self._mapped.columns:
            return Verdict("", "breakdown")
        counts = self._mapped.table.counts(self._mapped.columns["reason"])
        if counts[""] > counts.total() / 4 and Says.RUNNING not in self._meanings_in_file:
            return Verdict("", SKIP, is_sure=False, is_running=True)
        return self._by_reason("", Says.NOTHING)

    def _codes(self) -> list[Code]:
        """Spellings that differ only in case are one code, under the commonest spelling."""
        codes: dict[tuple[str, str], Code] = {}
        for verdict, count in self._counts.most_common():
            key = (_key(verdict.value), verdict.kind)
            known = codes.get(key)
            if known:
                is_sure = known.is_sure and verdict.is_sure
                codes[key] = replace(known, count=known.count + count, is_sure=is_sure)
            else:
                examples = tuple(self._examples[verdict])
                codes[key] = Code(verdict.value, verdict.kind, verdict.is_sure, count, examples)
        return sorted(codes.values(), key=attrgetter("count"), reverse=True)

    def _ask_for_another_column(self, count: int) -> None:
        question = _(
            "%(column)s has %(count)s different values, so it does not seem to be the kind of stop. "
            "Which column is, if any?"
        )
        labels = tuple(column.label for column in self._mapped.table.columns if column.label != self._label)
        text = question % {"column": quoted(self._label), "count": count}
        field = "kind" if "kind" in self._mapped.columns else "reason"
        self._findings.ask(
            Question("column", text, "columns", field, labels, "", rows=self._mapped.first_rows)
        )

    def _remark_on_blanks(self, codes: list[Code]) -> None:
        if "" in self._answers or fold(self._label) == "kind":
            return
        if any(code.value == "" and code.kind == "breakdown" for code in codes):
            remark = _("Rows with nothing under %(column)s are taken as breakdowns.")
            self._findings.remark(remark % {"column": quoted(self._label)})

    def _remark_on_reasons(self, codes: list[Code]) -> None:
        column = self._mapped.columns.get("reason")
        if column is None:
            return
        reasons = self._mapped.table.counts(column)
        if any(code.value and code.value in reasons for code in codes):
            remark = _("%(column)s tells the breakdowns from the other rows.")
            self._findings.remark(remark % {"column": quoted(column.label)})

    def _remark_on_left_out(self, codes: list[Code]) -> None:
        running = sum(count for verdict, count in self._counts.items() if verdict.is_running)
        if running:
            remark = ngettext(
                "%(count)s row is left out because the machine was running.",
                "%(count)s rows are left out because the machine was running.",
                running,
            )
            self._findings.remark(remark % {"count": formats.exact(running)})
        skipped = sum(code.count for code in codes if code.kind == SKIP) - running
        if skipped:
            remark = ngettext(
                "%(count)s row is left out because of its kind.",
                "%(count)s rows are left out because of their kind.",
                skipped,
            )
            self._findings.remark(remark % {"count": formats.exact(skipped)})


def _plainly(value: str, says: Says) -> Verdict:
    return Verdict(value, PLAIN_KINDS[says], is_running=says == Says.RUNNING)


def _without_a_fault(reason: str, says: Says) -> Verdict:
    """The row's flag says that it is no breakdown. If its reason disagrees or says nothing, the user decides."""
    if says in (Says.FAILURE, Says.DAMAGE, Says.MIXED, Says.NOTHING):
        return Verdict(reason, "other", is_sure=False)
    if says in PLAIN_KINDS:
        return _plainly(reason, says)
    return Verdict(reason, "planned" if says in (Says.MAINTENANCE, Says.UPKEEP) else "other")


def _question_on(code: Code) -> Question:
    question = ngettext(
        "What kind of stop is %(code)s (%(count)s row)?",
        "What kind of stop is %(code)s (%(count)s rows)?",
        code.count,
    )
    text = question % {"code": quoted(code.value) if code.value else _("an empty cell"), "count": code.count}
    return Question(
        "kind", text, "kinds", code.value, KIND_CHOICES, code.kind, assumed=True, rows=code.examples
    )


def _answered_kinds(choices: Choices) -> dict[str, str]:
    answers = {**choices.remembered.get("kinds", {}), **choices.kinds}
    wrong = set(answers.values()) - set(KIND_CHOICES)
    if wrong:
        problem = _("%(kind)s is not a kind. The kinds are: %(kinds)s.")
        raise UnreadableError(problem % {"kind": quoted(wrong.pop()), "kinds": ", ".join(KIND_CHOICES)})
    return {_key(code): kind for code, kind in answers.items()}


def _key(code: str) -> str:
    return key_of(code).rstrip(".")
