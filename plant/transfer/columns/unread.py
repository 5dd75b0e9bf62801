"""The filled columns that no field took, each with the field that it may be."""

from django.utils.translation import gettext as _

from plant.transfer.choices import Findings, Unread, quoted
from plant.transfer.vocabulary import HEADERS

from .log.guesses import field_it_may_be
from .mapping import Mapped
from .table import SHEET_COLUMN, Column

MAX_NAMED = 12


def unread_columns(mapped: Mapped) -> list[Unread]:
    """The filled columns that are not read, in the file's order."""
    unread = []
    for column in mapped.unused_columns:
        if column.label != SHEET_COLUMN:
            unread.append(Unread(column.label, _field_it_may_be(column, mapped)))
    return unread


def likeliest_first(unread: list[Unread]) -> list[Unread]:
    """Puts the columns that may hold a field before the others."""
    likely = [each for each in unread if each.perhaps]
    others = [each for each in unread if not each.perhaps]
    return likely + others


def remark_on_unread(mapped: Mapped, findings: Findings) -> None:
    """Tells the user which columns are not read."""
    for remark in remarks_on_unread(mapped):
        findings.remark(remark)


def remarks_on_unread(mapped: Mapped) -> list[str]:
    """One sentence that names the columns that are not read, or no sentence if all are read."""
    unread = likeliest_first(unread_columns(mapped))
    if not unread:
        return []
    names = []
    for each in unread[:MAX_NAMED]:
        name = quoted(each.column)
        if each.perhaps:
            field = mapped.file_kind.fields[each.perhaps]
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
        if field in mapped.file_kind.fields and column.rank(headers) is not None:
            return field
    return None
