"""The filled columns that no field took, each with the field that it may be."""

from dataclasses import dataclass

from django.utils.translation import gettext as _

from plant.transfer.choices import Findings, quoted
from plant.transfer.vocabulary import HEADERS

from .fields import FIELDS
from .log.guesses import field_it_may_be
from .mapping import Mapped
from .table import SHEET_COLUMN, Column

MAX_NAMED = 12


@dataclass(frozen=True)
class Unread:
    column: str
    perhaps: str | None


def unread_columns(mapped: Mapped) -> list[Unread]:
    unread = []
    for column in mapped.table.columns:
        if column.sample and column not in mapped.columns.values() and column.label != SHEET_COLUMN:
            unread.append(Unread(column.label, _field_it_may_be(column, mapped)))
    return unread


def remark_on_unread(mapped: Mapped, findings: Findings) -> None:
    for remark in remarks_on_unread(mapped):
        findings.remark(remark)


def remarks_on_unread(mapped: Mapped) -> list[str]:
    """One sentence, or none. It names those first that may be something."""
    unread = sorted(unread_columns(mapped), key=lambda each: not each.perhaps)
    if not unread:
        return []
    names = []
    for each in unread[:MAX_NAMED]:
        name = quoted(each.column)
        if each.perhaps:
            field = FIELDS[mapped.table.subject][each.perhaps]
            name = _("%(column)s (perhaps “%(field)s”)") % {"column": name, "field": field}
        names.append(name)
    if len(unread) > MAX_NAMED:
        names.append("…")
    return [_("These columns are not read: %(columns)s.") % {"columns": ", ".join(names)}]


def _field_it_may_be(column: Column, mapped: Mapped) -> str | None:
    subject = mapped.table.subject
    if subject == "log":
        return field_it_may_be(mapped.table, mapped.columns, column)
    for field, headers in HEADERS[subject].items():
        if field in FIELDS[subject] and column.rank(headers) is not None:
            return field
    return None
