"""What the user may tell the reader, and what the reader may tell the user."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, field, fields
from typing import Any, Self

DATE_ORDERS = ("dmy", "mdy", "ymd")
SECONDS_IN = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86_400}
# In place of a kind: leave these rows out.
SKIP = "skip"
# In place of a value of the kind column: every value that is neither recognised nor named.
ALL_OTHERS = "*"
# In place of a sheet's name. Spreadsheets allow no * in one.
ALL_SHEETS = "*"
# In place of the day on which the records end: they are kept up to date.
NOW = "now"
# The choices that hold one answer for each of several keys.
BY_KEY = ("columns", "kinds", "same_as", "answers")
MAX_EXAMPLES = 3
MAX_LISTED = 40


@dataclass
class Choices:
    """Anything left empty is worked out from the file, or else asked."""

    site: str = ""
    time_zone: str = ""
    # For a file with no asset column.
    asset: str = ""
    encoding: str = ""
    sheet: str = ""
    # 0 means that there is none.
    header_row: int | None = None
    # A header for each field; an empty one leaves the field out.
    columns: dict[str, str] = field(default_factory=dict)
    kinds: dict[str, str] = field(default_factory=dict)
    date_order: str = ""
    # "swapped" where a spreadsheet has turned day and month round in the cells that it took for dates.
    date_cells: str = ""
    unit: str = ""
    decimal: str = ""
    # Spellings in the file, and the tags that they stand for.
    same_as: dict[str, str] = field(default_factory=dict)
    # What the rows mean, by the names in `rulings`.
    answers: dict[str, str] = field(default_factory=dict)
    records_until: str = ""
    new_span: bool = False
    skip_rejected: bool = False
    # The answers given for the last file of this shape. They count only where this file leaves a question open.
    remembered: dict[str, Any] = field(default_factory=dict)

    def as_dict(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_dict(cls, values: dict[str, Any]) -> Self:
        return cls(
            **{each.name: values[each.name] for each in fields(cls) if values.get(each.name) is not None}
        )

    def answer_to(self, name: str) -> str:
        """Given now or for the last such file. Empty if there is none."""
        return self.answers.get(name) or str(self.remembered.get("answers", {}).get(name, ""))

    def names_column(self, field: str) -> bool:
        """Whether the user has said which column holds the field, or that none does."""
        return field in self.columns or field in self.remembered.get("columns", {})

    def with_answers(self, questions: Iterable["Question"]) -> "Choices":
        """A copy in which each question has its proposed answer."""
        answered = Choices.from_dict(self.as_dict())
        for question in questions:
            if question.choice in BY_KEY:
                getattr(answered, question.choice)[question.about] = question.proposed
            else:
                setattr(answered, question.choice, question.proposed)
        return answered


@dataclass(frozen=True)
class Question:
    """`code` is what scripts see. `choice` and `about` say which choice answers it."""

    code: str
    text: str
    choice: str
    about: str = ""
    options: tuple[str, ...] = ()
    # The likeliest answer, if there is one.
    proposed: str | None = None
    # Whether the rows have been read as if that answer had been given.
    assumed: bool = False
    # The numbers of a few rows that it is about.
    rows: tuple[int, ...] = ()
    # Of a doubt: the answer that counts until the user gives one.
    in_force: str | None = None
    # The text without its list of options, for a page that shows those anyway.
    short_text: str = ""

    @property
    def name(self) -> str:
        return f"{self.choice}:{self.about}" if self.choice in BY_KEY else self.choice


@dataclass(frozen=True, slots=True)
class Rejected:
    row: int
    reason: str


@dataclass
class Findings:
    # Nothing is stored until these are answered.
    questions: list[Question] = field(default_factory=list)
    # The browser asks these too. A command goes on, and says what it doubts.
    doubts: list[Question] = field(default_factory=list)
    # What was concluded about the rows, each with the answer that is in force. The user can overrule it.
    rulings: list[Question] = field(default_factory=list)
    rejected: list[Rejected] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    # What was settled, whether by the user or by the file: the date order, the unit and so on.
    settled: dict[str, Any] = field(default_factory=dict)

    def ask(self, question: Question) -> None:
        if not any(each.name == question.name for each in self.questions):
            self.questions.append(question)

    def remark(self, text: str) -> None:
        if text not in self.remarks:
            self.remarks.append(text)

    @property
    def is_incomplete(self) -> bool:
        """Whether some rows could not be read, for want of an answer."""
        return any(not question.assumed for question in self.questions)


class CellError(Exception):
    """Rejects one row, for the reason given."""


class UnsettledError(Exception):
    """A cell cannot be read until an open question is answered."""


def quoted(text: str) -> str:
    return f"“{text if len(text) <= 60 else text[:59] + '…'}”"


def listing(names: Iterable[str]) -> str:
    return ", ".join(map(quoted, list(names)[:MAX_LISTED]))
