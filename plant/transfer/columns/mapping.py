"""Settles the columns, from the user's choices and what is proposed, and asks about the rest."""

from dataclasses import dataclass

from django.utils.translation import gettext as _

from plant.transfer.choices import MAX_EXAMPLES, Choices, Findings, Question, listing, quoted
from plant.transfer.formats.sheets import Cell, UnreadableError

from .file_kinds import FILE_KINDS, FileKind, propose
from .log.guesses import likeliest_machine
from .table import Column, Table


@dataclass(frozen=True)
class Mapped:
    """A table, with a column for each field that it has."""

    table: Table
    columns: dict[str, Column]
    # For a field, the other columns whose headers fit it just as well.
    rivals: dict[str, list[Column]]

    @property
    def file_kind(self) -> FileKind:
        return FILE_KINDS[self.table.subject]

    def cell(self, cells: list[Cell], field: str) -> Cell:
        """The field's cell in a row. It is empty if the field has no column."""
        column = self.columns.get(field)
        return cells[column.index] if column is not None and column.index < len(cells) else ""

    def name(self, cells: list[Cell], field: str) -> str:
        """The field's cell as one line of text. A cell such as "-" gives ""."""
        column = self.columns.get(field)
        return "" if column is None else column.name(cells)

    def cells(self, field: str) -> list[Cell]:
        """The field's cells in all the rows."""
        return self.table.cells(self.columns.get(field))

    def label(self, field: str) -> str:
        """The header of the field's column, or "" if it has none."""
        return self.columns[field].label if field in self.columns else ""

    def hints(self, field: str) -> set[str]:
        """The `Column.hints` of the field's column."""
        return self.columns[field].hints if field in self.columns else set()

    def missing(self, choices: Choices) -> list[str]:
        """The required fields that the file does not give."""
        given = set(self.columns)
        if choices.asset:
            given.add("asset")
        if given >= {"year", "month", "day"}:
            given.add("start")
        if "name" in given:
            given.add("tag")
        return [field for field in self.file_kind.required if field not in given]

    @property
    def unused_columns(self) -> list[Column]:
        """The filled columns that no field has taken."""
        used = self.columns.values()
        return [column for column in self.table.columns if column.is_filled and column not in used]

    @property
    def first_rows(self) -> tuple[int, ...]:
        """The numbers of the first rows, as examples for a question about the whole table."""
        return tuple(number for number, _cells in self.table.rows[:MAX_EXAMPLES])


def mapped_by_proposal(table: Table, choices: Choices) -> Mapped:
    """Maps a table in order to compare sheets. It asks nothing, and ignores chosen columns that this sheet lacks."""
    return _proposed(table, _columns_labelled(table, choices.columns, strict=False))


def map_columns(table: Table, choices: Choices, findings: Findings) -> Mapped:
    """Gives each field its column, and asks where a required one is missing or several fit."""
    chosen = _columns_labelled(table, choices.columns, strict=True)
    settled = _remembered_columns(table, choices, chosen) | chosen
    mapped = _proposed(table, settled)

    for field in mapped.missing(choices):
        findings.ask(_question_on_missing(mapped, field, was_denied=field in settled))
    for field in mapped.rivals:
        # The starts and ends of a log may yet show which of its durations is meant.
        if (table.subject, field) != ("log", "hours"):
            ask_which(mapped, field, findings)
    if table.sheet.guessed_encoding:
        remark = _(
            "The file does not name its encoding, and was read as %(name)s. Check that its text looks right."
        )
        findings.remark(remark % {"name": table.sheet.guessed_encoding})
    return mapped


def _remembered_columns(
    table: Table, choices: Choices, chosen: dict[str, Column | None]
) -> dict[str, Column | None]:
    """The columns that were chosen for the last such file, except those that are chosen for this one."""
    remembered = _columns_labelled(table, choices.remembered.get("columns", {}), strict=False)
    taken = set(chosen.values()) - {None}
    return {field: column for field, column in remembered.items() if column not in taken}


def ask_which(mapped: Mapped, field: str, findings: Findings) -> None:
    """Asks which of several columns holds the field."""
    labels = tuple(column.label for column in (mapped.columns[field], *mapped.rivals[field]))
    question = _("Several columns could be “%(field)s”: %(columns)s. Which one is it?")
    text = question % {"field": mapped.file_kind.fields[field], "columns": listing(labels)}
    findings.ask(Question("column", text, "columns", field, labels, labels[0], rows=mapped.first_rows))


def _question_on_missing(mapped: Mapped, field: str, *, was_denied: bool) -> Question:
    """Asks for a required field's column. If the user has said that there is none, it offers another way."""
    table = mapped.table
    labels = tuple(column.label for column in table.columns)
    facts = {"field": mapped.file_kind.fields[field], "columns": listing(labels)}
    if was_denied and field == "asset":
        text = _("No column names the machine, so which machine is this file about? Give its tag or name.")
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


def _columns_labelled(table: Table, labels: dict[str, str], *, strict: bool) -> dict[str, Column | None]:
    """Turns each field's label into its column. An empty label says that the field has none.

    An unknown field or label is refused if `strict`, and is otherwise ignored.
    """
    fields = FILE_KINDS[table.subject].fields
    found: dict[str, Column | None] = {}
    for field, label in labels.items():
        column = table.column_labelled(label) if label else None
        if field in fields and (column or not label):
            found[field] = column
        elif strict:
            raise _refusal_of_choice(table, field, label)
    _move_times_to_their_field(found)
    return found


def _refusal_of_choice(table: Table, field: str, label: str) -> UnreadableError:
    fields = FILE_KINDS[table.subject].fields
    if field not in fields:
        problem = _("There is no field %(field)s. The fields are: %(fields)s.")
        return UnreadableError(problem % {"field": quoted(field), "fields": ", ".join(fields)})
    problem = _("There is no column %(label)s. The columns are: %(columns)s.")
    columns = listing(column.label for column in table.columns)
    return UnreadableError(problem % {"label": quoted(label), "columns": columns})


def _move_times_to_their_field(columns: dict[str, Column | None]) -> None:
    """Someone who chooses a column of times for the start means the time of the start."""
    for date_field, time_field in (("start", "start_time"), ("at", "at_time")):
        column = columns.get(date_field)
        if column and column.holds_times and not columns.get(time_field):
            columns[time_field] = columns.pop(date_field)


def _proposed(table: Table, chosen: dict[str, Column | None]) -> Mapped:
    proposal = propose(table, chosen)
    columns = {field: column for field, column in proposal.columns.items() if column is not None}
    return Mapped(table, columns, proposal.rivals)
