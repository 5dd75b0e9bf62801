"""What the user may tell the reader, and what the reader may tell the user."""

from dataclasses import asdict, dataclass, field, fields
from typing import Any, Self

DATE_ORDERS = ("dmy", "mdy", "ymd")
SECONDS_IN = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86_400}
# In place of a kind: leave these rows out.
SKIP = "skip"
# In place of the day on which the records end: they are kept up to date.
NOW = "now"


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


@dataclass(frozen=True)
class Question:
    """`code` is what scripts see. `choice` and `about` say which choice answers it."""

    code: str
    text: str
    choice: str
    about: str = ""
    options: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class Rejected:
    row: int
    reason: str


@dataclass
class Findings:
    questions: list[Question] = field(default_factory=list)
    rejected: list[Rejected] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    # What was settled, whether by the user or by the file: the date order, the unit and so on.
    settled: dict[str, Any] = field(default_factory=dict)

    def ask(self, question: Question) -> None:
        if not any((each.choice, each.about) == (question.choice, question.about) for each in self.questions):
            self.questions.append(question)

    def remark(self, text: str) -> None:
        if text not in self.remarks:
            self.remarks.append(text)


class CellError(Exception):
    """Rejects one row, for the reason given."""


class UnsettledError(Exception):
    """A cell cannot be read until an open question is answered."""


def quoted(text: str) -> str:
    return f"“{text if len(text) <= 60 else text[:59] + '…'}”"
