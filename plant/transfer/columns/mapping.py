"""Settles the columns, from the user's choices and what is proposed, and asks about the rest."""

from dataclasses import dataclass

from django.utils.translation import gettext as _

from plant.transfer.choices import MAX_EXAMPLES, Choices, Findings, Question, listing, quoted
from plant.transfer.formats.sheets import Cell, UnreadableError

from .fields import FIELDS, REQUIRED
from .log.guesses import likeliest_machine
from .proposing import propose
from .table import Column, Table


@dataclass(frozen=True)
class Mapped:
    """A table, with a column for each field that it has."""

    table: Table
    columns: dict[str, Column]
    # For a field, the other columns whose headers fit it just as well.
    rivals: dict[str, list[Column]]

    def cell(self, cells: list[Cell], field: str) -> Cell:
        column = self.columns.get(field)
        return cells[column.index] if column is not None and column.index < len(cells) else ""

    def name(self, cells: list[Cell], field: str) -> str:
        """The cell as one line of text, in which "-" and the like are nothing."""
        column = self.columns.get(field)
        return "" if column is None else column.name(cells)

    def cells(self, field: str) -> list[Cell]:
        return self.table.cells(self.columns.get(field))

    def label(self, field: str) -> str:
        return self.columns[field].label if field in self.columns else ""

    def hints(self, field: str) -> set[str]:
        return self.columns[field].hints if field in self.columns else set()

    def missing(self, choices: Choices) -> list[str]:
        has = {*self.columns, *(["asset"] if choices.asset else [])}
        if has >= {"year", "month", "day"}:
            has.add("start")
        if "name" in has:
            has.add("tag")
        return [field for field in REQUIRED[self.table.subject] if field not in has]

    @property
    def first_rows(self) -> tuple[int, ...]:
        """As examples, for a question about the whole table."""
        return tuple(number for number, _cells in self.table.rows[:MAX_EXAMPLES])


def mapped_by_proposal(table: Table, choices: Choices) -> Mapped:
    """For comparing sheets: it passes over chosen columns that this one lacks, and asks nothing."""
    return _proposed(table, _resolved(table, choices.columns, strict=False))


def map_columns(table: Table, choices: Choices, findings: Findings) -> Mapped:
    chosen = _resolved(table, choices.columns, strict=True)
    remembered = _resolved(table, choices.remembered.get("columns", {}), strict=False)
    taken = set(chosen.values()) - {None}
    remembered = {field: column for field, column in remembered.items() if column not in taken}
    mapped = _proposed(table, remembered | chosen)

    for field in mapped.missing(choices):
        findings.ask(_question_on_missing(mapped, field, was_denied=field in remembered | chosen))
    for field in mapped.rivals:
        if (table.subject, field) != ("log", "hours"):  # those may yet be told apart by start and end
            ask_which(mapped, field, findings)
    if table.sheet.guessed_encoding:
        remark = _(
            "The file does not name its encoding, and was read as %(name)s. Check that its text looks right."
        )
        findings.remark(remark % {"name": table.sheet.guessed_encoding})
    return mapped


def ask_which(mapped: Mapped, field: str, findings: Findings) -> None:
    labels = tuple(column.label for column in (mapped.columns[field], *mapped.rivals[field]))
    question = _("Several columns could be “%(field)s”: %(columns)s. Which one is it?")
    text = question % {"field": FIELDS[mapped.table.subject][field], "columns": listing(labels)}
    findings.ask(Question("column", text, "columns", field, labels, labels[0], rows=mapped.first_rows))


def _question_on_missing(mapped: Mapped, field: str, *, was_denied: bool) -> Question:
    """Once the user has said that no column holds it, asking the same again would lead nowhere."""
    table = mapped.table
    labels = tuple(column.label for column in table.columns)
    facts = {"field": FIELDS[table.subject][field], "columns": listing(labels)}
    if was_denied and field == "asset":
        text = _("If no column names it: which machine is this file about? Give its tag or name.")
        return Question("column", text, "asset", rows=mapped.first_rows)
    if was_denied:
        text = _(
            "Rawat cannot use a file without “%(field)s”. Choose the column that holds it, or add one to the "
            "file and upload it again."
        )
        return Question("column", text % facts, "columns", field, labels, rows=mapped.first_rows)
    proposed = None
    if (table.subject, field) == ("log", "asset"):
        likeliest = likeliest_machine(table, mapped.columns)
        proposed = likeliest.label if likeliest else ""
    text = _("Which column holds “%(field)s”? The columns are: %(columns)s.") % facts
    short = _("Which column holds “%(field)s”?") % facts
    return Question(
        "column", text, "columns", field, labels, proposed, rows=mapped.first_rows, short_text=short
    )


def _resolved(table: Table, labels: dict[str, str], *, strict: bool) -> dict[str, Column | None]:
    fields = FIELDS[table.subject]
    found: dict[str, Column | None] = {}
    for field, label in labels.items():
        column = table.column_labelled(label) if label else None
        if field in fields and (column or not label):
            found[field] = column
        elif strict and field not in fields:
            problem = _("There is no field %(field)s. The fields are: %(fields)s.")
            raise UnreadableError(problem % {"field": quoted(field), "fields": ", ".join(fields)})
        elif strict:
            problem = _("There is no column %(label)s. The columns are: %(columns)s.")
            columns = listing(each.label for each in table.columns)
            raise UnreadableError(problem % {"label": quoted(label), "columns": columns})
    # Someone who points at a column of times for the start means the start's time.
    for field in ("start", "at"):
        if (column := found.get(field)) and column.holds_times and not found.get(f"{field}_time"):
            found[f"{field}_time"] = found.pop(field)
    return found


def _proposed(table: Table, chosen: dict[str, Column | None]) -> Mapped:
    proposal = propose(table, chosen)
    columns = {field: column for field, column in proposal.columns.items() if column is not None}
    return Mapped(table, columns, proposal.rivals)
