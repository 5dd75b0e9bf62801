"""What the user tells an import (`Choices`), and what the import tells the user (`Findings`).

Every step takes the choices and adds to the findings.
"""

import copy
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field, fields
from typing import Any, Self, TypedDict

DATE_ORDERS = ("dmy", "mdy", "ymd")
SECONDS_IN = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86_400}
# Given in place of a kind, this leaves the rows out.
SKIP = "skip"
# Given in place of a value of the kind column, this means every value that is neither recognised nor named.
ALL_OTHERS = "*"
# Given in place of a sheet's name, this means all the sheets. Spreadsheets allow no * in a name.
ALL_SHEETS = "*"
# Given in place of the day on which the records end, this says that they are kept up to date.
NOW = "now"
# The choices that hold one answer for each of several keys.
BY_KEY = ("columns", "kinds", "same_as", "answers")
MAX_EXAMPLES = 3
MAX_LISTED = 40
MAX_QUOTED_LENGTH = 60


class RememberedAnswers(TypedDict, total=False):
    """The choices that are kept for the next file with the same columns, as `Layout.answers` stores them."""

    date_order: str
    unit: str
    decimal: str
    columns: dict[str, str]
    kinds: dict[str, str]
    same_as: dict[str, str]
    # Release 1.0.0 did not store this key.
    answers: dict[str, str]


@dataclass
class Choices:
    """The user's settings and answers for one file. What is left empty is worked out from the file, or else asked.

    `Import.choices` stores them as JSON, through `as_dict` and `from_dict`.
    """

    site: str = ""
    time_zone: str = ""
    # The machine of the rows that name none.
    asset: str = ""
    encoding: str = ""
    sheet: str = ""
    # 0 means that the file has no header.
    header_row: int | None = None
    # A header for each field; an empty one leaves the field out.
    columns: dict[str, str] = field(default_factory=dict)
    # The kind of stop that each code in the file means.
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
    remembered: RememberedAnswers = field(default_factory=RememberedAnswers)

    def as_dict(self) -> dict[str, object]:
        """The choices as JSON."""
        return asdict(self)

    @classmethod
    def from_dict(cls, values: Mapping[str, Any]) -> Self:
        """Reads stored JSON or a command's options. A missing key gets its default, and an unknown key is ignored.

        >>> Choices.from_dict({"site": "WORKS", "unit": None, "verbosity": 1}) == Choices(site="WORKS")
        True
        """
        given = {}
        for each in fields(cls):
            if values.get(each.name) is not None:
                given[each.name] = values[each.name]
        return cls(**given)

    def copy(self) -> Self:
        """A copy that can be changed without changing these choices."""
        return copy.deepcopy(self)

    def answer_to(self, name: str) -> str:
        """The answer to a question in `rulings`, given for this file or for the last one like it. It may be ""."""
        return self.answers.get(name) or self.remembered.get("answers", {}).get(name, "")

    def names_column(self, field: str) -> bool:
        """Whether the user has said which column holds the field, or that none does."""
        return field in self.columns or field in self.remembered.get("columns", {})

    def with_answers(self, questions: Iterable["Question"]) -> "Choices":
        """A copy in which each question has its proposed answer."""
        answered = self.copy()
        for question in questions:
            if question.choice in BY_KEY:
                getattr(answered, question.choice)[question.about] = question.proposed
            else:
                setattr(answered, question.choice, question.proposed)
        return answered


@dataclass(frozen=True)
class Question:
    """Something that the user is asked, or a conclusion that the user may overrule."""

    # What a command lists under "asks" in its JSON.
    code: str
    text: str
    # The field of `Choices` that answers it. For a field in BY_KEY, `about` is the key.
    choice: str
    about: str = ""
    options: tuple[str, ...] = ()
    # The likeliest answer, if there is one.
    proposed: str | None = None
    # Whether the rows have been read as if that answer had been given.
    assumed: bool = False
    # The numbers of a few rows that it is about.
    rows: tuple[int, ...] = ()
    # For a doubt, the answer that counts until the user gives one.
    in_force: str | None = None
    # The text without its list of options, for a page that shows those anyway.
    short_text: str = ""

    @property
    def name(self) -> str:
        """What identifies the question, and names its control on the page, such as "unit" or "columns:start"."""
        return f"{self.choice}:{self.about}" if self.choice in BY_KEY else self.choice


@dataclass(frozen=True, slots=True)
class Rejected:
    """A row that cannot be imported, and why."""

    row: int
    reason: str


@dataclass(frozen=True)
class Unread:
    """A filled column that is not read, by its label, and the field that it may hold."""

    column: str
    perhaps: str | None


class Settled(TypedDict, total=False):
    """How the file was read, whether the user or the file itself decided it."""

    date_order: str
    unit: str
    # Only a list of lives has this key.
    unread: list[Unread]


@dataclass
class Findings:
    """Collects all that the user is told about a file."""

    # Nothing is stored until these are answered.
    questions: list[Question] = field(default_factory=list)
    # The browser asks these too. A command goes on, and says what it doubts.
    doubts: list[Question] = field(default_factory=list)
    # What was concluded about the rows, each with the answer that is in force. The user can overrule it.
    rulings: list[Question] = field(default_factory=list)
    rejected: list[Rejected] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    settled: Settled = field(default_factory=Settled)

    def ask(self, question: Question) -> None:
        """Adds a question, unless it has been asked already."""
        if not any(each.name == question.name for each in self.questions):
            self.questions.append(question)

    def remark(self, text: str) -> None:
        """Adds a remark, unless it has been made already."""
        if text not in self.remarks:
            self.remarks.append(text)

    @property
    def is_incomplete(self) -> bool:
        """Whether some rows could not be read, because a question has no answer yet."""
        return any(not question.assumed for question in self.questions)


class CellError(Exception):
    """Rejects one row, for the reason given."""


class UnsettledError(Exception):
    """A cell cannot be read until an open question is answered."""


def quoted(text: str) -> str:
    """A user's text in quotation marks, cut short if it is long."""
    if len(text) > MAX_QUOTED_LENGTH:
        text = text[: MAX_QUOTED_LENGTH - 1] + "…"
    return f"“{text}”"


def listing(names: Iterable[str]) -> str:
    """The first names, each in quotation marks.

    >>> listing(["Start", "End"])
    '“Start”, “End”'
    """
    return ", ".join(map(quoted, list(names)[:MAX_LISTED]))
