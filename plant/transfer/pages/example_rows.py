"""A few of a file's rows as it has them, to show beside a question."""

from collections.abc import Sequence
from dataclasses import dataclass

from plant.transfer.choices import Question
from plant.transfer.columns.mapping import Mapped
from plant.transfer.columns.table import Column
from plant.transfer.formats.sheets import text_of

MAX_COLUMNS = 7
# By what a question is about, the fields that show it best. The others follow in their own order.
TELLING_FIELDS = {
    "not_done": ("status", "user_status", "reported", "planned_start"),
    "night": ("shift",),
    "ran_on": ("stopped",),
}
USUAL_FIELDS = ("asset", "start", "start_time", "end", "end_time", "hours", "reason", "description", "kind")


@dataclass(frozen=True)
class Examples:
    headers: list[str]
    # Each row's number, and its cells.
    rows: list[tuple[str, list[str]]]


class ExampleRows:
    def __init__(self, mapped: Mapped) -> None:
        self._mapped = mapped
        self._cells_of = dict(mapped.table.rows)

    def of(self, question: Question) -> Examples:
        columns = sorted(self._columns_for(question)[:MAX_COLUMNS], key=lambda column: column.index)
        rows = []
        for number in filter(self._cells_of.__contains__, question.rows):
            rows.append((str(number), [text_of(column.cell(self._cells_of[number])) for column in columns]))
        return Examples([column.label for column in columns], rows)

    def in_words(self, numbers: Sequence[int]) -> str:
        """What the first of these rows says, or else where and when it was."""
        if not numbers:
            return ""
        cells = self._cells_of[numbers[0]]
        said = self._mapped.columns.get("description") not in (None, self._mapped.columns.get("reason"))
        fields = ("asset", "start", "start_time", *(["description"] if said else []))
        return " · ".join(filter(None, (self._mapped.name(cells, field) for field in fields)))

    def _columns_for(self, question: Question) -> list[Column]:
        mapped, table = self._mapped, self._mapped.table
        wanted: list[Column | None] = []
        if question.choice == "columns":
            wanted += [
                table.column_labelled(label) for label in (question.proposed, *question.options) if label
            ]
        fields = (*TELLING_FIELDS.get(question.about, ()), *USUAL_FIELDS)
        wanted += [mapped.columns.get(field) for field in fields]
        if table.subject != "log" or question.choice != "answers":
            wanted += [*mapped.columns.values(), *table.columns]
        return [column for column in dict.fromkeys(wanted) if column and column.sample]
