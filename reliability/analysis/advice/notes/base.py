"""What every note has, and how a note is stored."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, ClassVar

# Every kind of note by its code, in the order in which they are declared.
KINDS: dict[str, type["Note"]] = {}


@dataclass(frozen=True)
class Note(ABC):
    """A remark that qualifies an asset's figures or its advice.

    A note is stored as its code and its fields. It is put into words when it is read, in the reader's language.
    """

    # Published in the JSON of an analysis, so it must never change.
    code: ClassVar[str]
    # A caution says that the advice may be wrong. It is shown wherever the advice is, and stops its adoption.
    is_caution: ClassVar[bool] = False
    # The page "Data to mend" lists the assets that have such a note.
    questions_dates: ClassVar[bool] = False
    # The printed report repeats such a note beside the advice.
    is_in_report: ClassVar[bool] = False

    def __init_subclass__(cls) -> None:
        if "code" not in vars(cls):
            return
        if cls.code in KINDS:
            raise TypeError(f'Two kinds of note have the code "{cls.code}".')
        KINDS[cls.code] = cls

    @property
    @abstractmethod
    def text(self) -> str:
        """The note in plain sentences."""

    def as_json(self) -> dict[str, object]:
        stored: dict[str, object] = {"code": self.code}
        for field in fields(self):
            value = getattr(self, field.name)
            if value != field.default:
                stored[field.name] = value
        return stored


def note_from_json(stored: Mapping[str, Any]) -> Note:
    """Reads what `Note.as_json` wrote. Approved plans keep their notes, so old shapes must stay readable.

    >>> note_from_json({"code": "zero_life", "count": 2})
    ZeroLives(count=2)
    """
    kind = KINDS[stored["code"]]
    values = {}
    for field in fields(kind):
        if field.name in stored:
            values[field.name] = stored[field.name]
    return kind(**values)
