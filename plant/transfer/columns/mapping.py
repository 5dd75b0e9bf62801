"""Settles the sheet and the columns, from the user's choices and what is proposed, and asks about the rest."""

from collections.abc import Iterable
from dataclasses import dataclass

from django.utils.translation import gettext as _

from plant.assets.names import tidy
from plant.transfer.choices import Choices, Findings, Question, quoted
from plant.transfer.formats.sheets import Cell, Sheet, UnreadableError, text_of
from plant.transfer.vocabulary import is_empty

from .fields import FIELDS, REQUIRED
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
        cell = self.cell(cells, field)
        return "" if is_empty(cell) else tidy(text_of(cell))

    def cells(self, field: str) -> list[Cell]:
        return self.table.cells(self.columns.get(field))

    def label(self, field: str) -> str:
        return self.columns[field].label if field in self.columns else ""

    def missing(self, choices: Choices) -> list[str]:
        has = {*self.columns, *(["asset"] if choices.asset else [])}
        if has >= {"year", "month", "day"}:
            has.add("start")
        if "name" in has:
            has.add("tag")
        return [field for field in REQUIRED[self.table.subject] if field not in has]


def choose_table(sheets: list[Sheet], subject: str, choices: Choices, findings: Findings) -> Table:
    if choices.sheet and (len(sheets) > 1 or sheets[0].name):
        named = [sheet for sheet in sheets if sheet.name == choices.sheet]
        named = named or [
            sheet for sheet in sheets if tidy(sheet.name).casefold() == tidy(choices.sheet).casefold()
        ]
        if not named:
            problem = _("There is no sheet %(name)s with anything on it. The sheets are: %(sheets)s.")
            raise UnreadableError(
                problem % {"name": quoted(choices.sheet), "sheets": _listing(sheet.name for sheet in sheets)}
            )
        return Table(named[0], subject, choices.header_row)

    visible = [sheet for sheet in sheets if not sheet.hidden] or sheets
    if len(visible) > 1:
        tables = [Table(sheet, subject) for sheet in visible]
        proposals = [_proposed(table, _resolved(table, choices.columns, strict=False)) for table in tables]
        proposals.sort(key=lambda each: (len(each.missing(choices)), not each.table.rows, -len(each.columns)))
        complete = [
            each.table.sheet.name for each in proposals if not each.missing(choices) and each.table.rows
        ]
        if len(complete) > 1:
            question = _("Several sheets could be meant: %(sheets)s. Which one is it?") % {
                "sheets": _listing(complete)
            }
            findings.ask(Question("sheet", question, "sheet", options=tuple(complete)))
        visible = [proposals[0].table.sheet]
    return Table(visible[0], subject, choices.header_row)


def map_columns(table: Table, choices: Choices, findings: Findings) -> Mapped:
    chosen = _resolved(table, choices.columns, strict=True)
    remembered = _resolved(table, choices.remembered.get("columns", {}), strict=False)
    taken = set(chosen.values()) - {None}
    mapped = _proposed(
        table, {field: column for field, column in remembered.items() if column not in taken} | chosen
    )

    labels = tuple(column.label for column in table.columns)
    for field in mapped.missing(choices):
        question = _("Which column holds “%(field)s”? The columns are: %(columns)s.")
        facts = {"field": FIELDS[table.subject][field], "columns": _listing(labels)}
        findings.ask(Question("column", question % facts, "columns", field, labels))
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
    facts = {"field": FIELDS[mapped.table.subject][field], "columns": _listing(labels)}
    findings.ask(Question("column", question % facts, "columns", field, labels))


def _listing(names: Iterable[str]) -> str:
    return ", ".join(map(quoted, list(names)[:40]))


def _resolved(table: Table, labels: dict[str, str], *, strict: bool) -> dict[str, Column | None]:
    fields = FIELDS[table.subject]
    found: dict[str, Column | None] = {}
    for field, label in labels.items():
        column = table.column_labelled(label) if label else None
        if field in fields and (column or not label):
            found[field] = column
        elif strict and field not in fields:
            raise UnreadableError(
                _("There is no field %(field)s. The fields are: %(fields)s.")
                % {"field": quoted(field), "fields": ", ".join(fields)}
            )
        elif strict:
            problem = _("There is no column %(label)s. The columns are: %(columns)s.")
            raise UnreadableError(
                problem % {"label": quoted(label), "columns": _listing(each.label for each in table.columns)}
            )
    # Someone who points at a column of times for the start means the start's time.
    for field in ("start", "at"):
        if (column := found.get(field)) and column.holds_times and not found.get(f"{field}_time"):
            found[f"{field}_time"] = found.pop(field)
    return found


def _proposed(table: Table, chosen: dict[str, Column | None]) -> Mapped:
    proposal = propose(table, chosen)
    columns = {field: column for field, column in proposal.columns.items() if column is not None}
    return Mapped(table, columns, proposal.rivals)
