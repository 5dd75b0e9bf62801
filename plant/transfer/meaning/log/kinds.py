"""What kind of stop each row of a log is, by its code, the code's text, or its reason."""

from collections import Counter, defaultdict
from dataclasses import replace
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


class Verdict(NamedTuple):
    # The code or reason that decides, and by which the user can say otherwise.
    value: str
    kind: str
    is_sure: bool = True
    # It is left out because the machine ran.
    is_running: bool = False


class Kinds:
    def __init__(self, mapped: Mapped, choices: Choices, findings: Findings) -> None:
        self._mapped, self._findings = mapped, findings
        self._told = _kinds_told(choices)
        kind = mapped.columns.get("kind")
        self._flag = flag_of(kind) if kind else None
        self._label = mapped.label("kind") or mapped.label("reason")
        self._verdicts: dict[tuple[Cell, Cell, Cell], Verdict] = {}
        self._counts: Counter[Verdict] = Counter()
        self._examples: dict[Verdict, list[int]] = defaultdict(list)
        self._said: set[Says] = set()
        for field in ("kind", "reason"):
            if field in mapped.columns:
                self._said.update(map(what_it_says, mapped.table.counts(mapped.columns[field])))

    @property
    def are_stated(self) -> bool:
        return bool(self._label)

    def of(self, cells: list[Cell]) -> Verdict:
        cell = self._mapped.cell
        written = (cell(cells, "kind"), cell(cells, "kind_text"), cell(cells, "reason"))
        if written not in self._verdicts:
            code, code_text, reason = (
                self._mapped.name(cells, each) for each in ("kind", "kind_text", "reason")
            )
            verdict = self._judge(code, code_text, reason)
            if not verdict.is_sure and ALL_OTHERS in self._told:
                verdict = Verdict(verdict.value, self._told[ALL_OTHERS])
            self._verdicts[written] = verdict
        return self._verdicts[written]

    def count(self, verdict: Verdict, row: int) -> None:
        self._counts[verdict] += 1
        if self._counts[verdict] <= MAX_EXAMPLES:
            self._examples[verdict].append(row)

    def conclude(self) -> list[Code]:
        """Asks about the codes that are in doubt, and returns them all, the commonest first."""
        if not self.are_stated:
            return []
        codes = self._codes()
        unsure = [code for code in codes if not code.is_sure]
        if len(unsure) > (MAX_REASONS if "reason" in self._mapped.columns else MAX_UNKNOWN_CODES):
            self._ask_for_another_column(len(codes))
            return []
        for code in unsure:
            self._findings.ask(_question_on(code))
        self._remark_on(codes)
        return codes

    def _judge(self, code: str, code_text: str, reason: str) -> Verdict:
        says = self._what_the_code_says(code, code_text)
        # A code such as "Down" leaves it to the reason, and what the user says of it covers only the rest.
        is_open = bool(reason) and (not code or says in (None, Says.STOPPED))
        if _key(code) in self._told and not is_open:
            return self._as_told(code)
        if says in PLAIN_KINDS:
            return _plainly(code, says)
        if not reason:
            return self._by_code(code, says) if code or self._flag else self._of_blank_row()
        if _key(reason) in self._told:
            return self._as_told(reason)

        by_reason = what_it_says(reason)
        if says == Says.UNPLANNED:
            return Verdict(reason, "other") if by_reason == Says.OTHER else Verdict(code, "breakdown")
        if not is_open and by_reason not in (Says.FAILURE, Says.PLANNED, Says.RENEWAL):
            return self._by_code(code, says)
        if by_reason == Says.PRODUCTION:
            verdict = self._of_production(reason)
        else:
            verdict = (
                _without_a_fault(reason, by_reason) if says is None else self._by_reason(reason, by_reason)
            )
        return self._as_told(code) if code and not verdict.is_sure and _key(code) in self._told else verdict

    def _what_the_code_says(self, code: str, code_text: str) -> Says | None:
        """None where a flag says only that the row is no breakdown."""
        if self._flag:
            return self._flag.yes if yes_or_no(code) else self._flag.no
        says = what_it_says(code)
        return what_it_says(code_text) if says == Says.NOTHING else says

    def _as_told(self, value: str) -> Verdict:
        kind = self._told[_key(value)]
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
        """Where a plant marks its breakdowns as such, a reason without that mark is probably none."""
        marks_breakdowns = not self._said.isdisjoint({Says.FAILURE, Says.TRADE})
        if says in PLAIN_KINDS:
            return _plainly(reason, says)
        match says:
            case Says.UNPLANNED | Says.DAMAGE | Says.TRADE:
                return Verdict(reason, "breakdown")
            case Says.UPKEEP:
                return Verdict(reason, "planned")
            case Says.PROCESS:
                return Verdict(reason, "other", is_sure=marks_breakdowns)
            case Says.MAINTENANCE if Says.FAILURE in self._said:
                return Verdict(reason, "planned")
            case Says.MAINTENANCE:
                is_the_rest = Says.PLANNED in self._said or Says.DAMAGE not in self._said
                return Verdict(reason, "breakdown" if is_the_rest else "planned", is_sure=False)
            case Says.SYMPTOM if not marks_breakdowns:
                return Verdict(reason, "breakdown")
            case Says.SYMPTOM | Says.NOTHING if marks_breakdowns:
                return Verdict(reason, "other", is_sure=False)
        return Verdict(reason, "breakdown", is_sure=False)

    def _of_production(self, value: str) -> Verdict:
        """It is the time in which the machine ran, or else the department that stopped it."""
        is_a_state = may_be_states(self._mapped) and Says.TRADE not in self._said
        if is_a_state or rows_have_output(self._mapped, value):
            return Verdict(value, SKIP, is_running=True)
        if self._said & {Says.TRADE, Says.MAINTENANCE, Says.RUNNING}:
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
        if counts[""] > counts.total() / 4 and Says.RUNNING not in self._said:
            return Verdict("", SKIP, is_sure=False, is_running=True)
        return self._by_reason("", Says.NOTHING)

    def _codes(self) -> list[Code]:
        """Spellings that differ in case alone are one code."""
        codes: dict[tuple[str, str], Code] = {}
        for verdict, count in self._counts.most_common():
            key = (_key(verdict.value), verdict.kind)
            first = codes.get(key) or Code(
                verdict.value, verdict.kind, True, 0, tuple(self._examples[verdict])
            )
            codes[key] = replace(first, count=first.count + count, is_sure=first.is_sure and verdict.is_sure)
        return sorted(codes.values(), key=lambda code: -code.count)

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

    def _remark_on(self, codes: list[Code]) -> None:
        rows: Counter[str] = Counter()
        for code in codes:
            rows[code.kind] += code.count
            if (
                code.value == ""
                and code.kind == "breakdown"
                and "" not in self._told
                and fold(self._label) != "kind"
            ):
                remark = _("Rows with nothing under %(column)s are taken as breakdowns.")
                self._findings.remark(remark % {"column": quoted(self._label)})
        reasons = (
            self._mapped.table.counts(self._mapped.columns["reason"])
            if "reason" in self._mapped.columns
            else ()
        )
        if any(code.value and code.value in reasons for code in codes):
            remark = _("%(column)s tells the breakdowns from the other rows.")
            self._findings.remark(remark % {"column": quoted(self._mapped.label("reason"))})
        running = sum(count for verdict, count in self._counts.items() if verdict.is_running)
        if running:
            remark = ngettext(
                "%(count)s row is left out because the machine was running.",
                "%(count)s rows are left out because the machine was running.",
                running,
            )
            self._findings.remark(remark % {"count": formats.exact(running)})
        if skipped := rows[SKIP] - running:
            remark = ngettext(
                "%(count)s row is left out because of its kind.",
                "%(count)s rows are left out because of their kind.",
                skipped,
            )
            self._findings.remark(remark % {"count": formats.exact(skipped)})


def _plainly(value: str, says: Says) -> Verdict:
    return Verdict(value, PLAIN_KINDS[says], is_running=says == Says.RUNNING)


def _without_a_fault(reason: str, says: Says) -> Verdict:
    """The row's flag says that it is no breakdown. If its words disagree or say nothing, a person decides."""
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


def _kinds_told(choices: Choices) -> dict[str, str]:
    told = {**choices.remembered.get("kinds", {}), **choices.kinds}
    if wrong := set(told.values()) - set(KIND_CHOICES):
        problem = _("%(kind)s is not a kind. The kinds are: %(kinds)s.")
        raise UnreadableError(problem % {"kind": quoted(wrong.pop()), "kinds": ", ".join(KIND_CHOICES)})
    return {_key(code): kind for code, kind in told.items()}


def _key(code: str) -> str:
    return key_of(code).rstrip(".")
