"""A few of a file's rows as it has them, to show beside a question."""

from collections.abc import Sequence
from dataclasses import dataclass
from operator import attrgetter

from plant.transfer.choices import Question
from plant.transfer.columns.mapping import Mapped
from plant.transfer.columns.table import Column
from plant.transfer.formats.sheets import text_of

MAX_COLUMNS = 7
# For some questions, the fields that show the matter best. They come before the usual fields.
TELLING_FIELDS = {
    "not_done": ("status", "user_status", "reported", "planned_start"),
    "night": ("shift",),
    "ran_on": ("stopped",),
}
USUAL_FIELDS = ("asset", "start", "start_time", "end", "end_time", "hours", "reason", "description", "kind")


@dataclass(frozen=True)
class Examples:
    """A small table of a file's rows."""

    headers: list[str]
    # Each row's number, and its cells.
    rows: list[tuple[str, list[str]]]


class ExampleRows:
    """Picks rows and columns from a file, to show what a question is about."""

    def __init__(self, mapped: Mapped) -> None:
        self._mapped = mapped
        self._cells_of = dict(mapped.table.rows)

    def of(self, question: Question) -> Examples:
        """Give the question's rows, in the columns that matter most for it."""
        columns = sorted(self._columns_for(question)[:MAX_COLUMNS], key=attrgetter("index"))
        rows = []
        for number in question.rows:
            if number in self._cells_of:
                texts = [text_of(column.cell(self._cells_of[number])) for column in columns]
                rows.append((str(number), texts))
        return Examples([column.label for column in columns], rows)

    def in_words(self, numbers: Sequence[int]) -> str:
        """Sum up the first of these rows in a line: its machine, its start and its description."""
        if not numbers:
            return ""
        fields = ["asset", "start", "start_time"]
        # A description that is also the reason would only repeat the value that is being asked about.
        if self._mapped.columns.get("description") is not self._mapped.columns.get("reason"):
            fields.append("description")
        texts = [self._mapped.name(self._cells_of[numbers[0]], field) for field in fields]
        return " · ".join(filter(None, texts))

    def _columns_for(self, question: Question) -> list[Column]:
        """List the filled columns, the most useful first."""
        mapped, table = self._mapped, self._mapped.table
        wanted: list[Column | None] = []
        if question.choice == "columns":
            for label in filter(None, [question.proposed, *question.options]):
                wanted.append(table.column_labelled(label))
        for field in (*TELLING_FIELDS.get(question.about, ()), *USUAL_FIELDS):
            wanted.append(mapped.columns.get(field))
        if table.subject != "log" or question.choice != "answers":
            wanted += [*mapped.columns.values(), *table.columns]
        return [column for column in dict.fromkeys(wanted) if column and column.sample]
