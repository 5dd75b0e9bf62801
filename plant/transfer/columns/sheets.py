"""Settles which sheet of a workbook holds the table, or which sheets."""

from functools import partial

from django.utils.translation import gettext as _

from plant.assets.names import key_of
from plant.transfer.choices import ALL_SHEETS, Choices, Findings, Question, listing, quoted
from plant.transfer.formats.sheets import Sheet, UnreadableError

from .joining import is_same_kind, joined
from .mapping import Mapped, mapped_by_proposal
from .table import HEADER_PHRASES, Table


def choose_table(sheets: list[Sheet], subject: str, choices: Choices, findings: Findings) -> Table:
    """The table of the sheet that the user has chosen, or of the likeliest sheet. It asks if several are likely."""
    has_sheets = len(sheets) > 1 or sheets[0].name
    if has_sheets and choices.sheet not in ("", ALL_SHEETS):
        return Table(_sheet_named(choices.sheet, sheets), subject, choices.header_row)
    visible = [sheet for sheet in sheets if not sheet.hidden] or sheets
    if len(visible) == 1:
        return Table(visible[0], subject, choices.header_row)
    candidates = [mapped_by_proposal(Table(sheet, subject), choices) for sheet in visible]
    return _choose_among(candidates, subject, choices, findings)


def _choose_among(candidates: list[Mapped], subject: str, choices: Choices, findings: Findings) -> Table:
    best = min(candidates, key=partial(_shortcomings, choices=choices))
    likelier = None
    # Only a log can be read from several sheets at once.
    alike = []
    if subject == "log":
        likelier = _likelier_log(best, candidates, choices)
        best = likelier or best
        alike = [each for each in candidates if is_same_kind(each, best, choices)]

    if choices.sheet != ALL_SHEETS:
        usable = [each for each in candidates if each is likelier or _is_complete(each, choices)]
        _ask_which_sheet(usable, best, alike, findings)
    elif len(alike) > 1:
        _remark_on_sheets(alike, candidates, findings)
        return joined(alike, best, findings)
    else:
        _remark_on_sheets([best], candidates, findings)
    return Table(best.table.sheet, subject, choices.header_row)


def _is_complete(mapped: Mapped, choices: Choices) -> bool:
    return bool(mapped.table.rows) and not mapped.missing(choices)


def _sheet_named(name: str, sheets: list[Sheet]) -> Sheet:
    for simplified in (str, key_of):
        for sheet in sheets:
            if simplified(sheet.name) == simplified(name):
                return sheet
    problem = _("There is no sheet %(name)s with anything on it. The sheets are: %(sheets)s.")
    raise UnreadableError(problem % {"name": quoted(name), "sheets": listing(each.name for each in sheets)})


def _shortcomings(mapped: Mapped, choices: Choices) -> tuple[int, bool, int]:
    """A key that sorts the likeliest sheet first: the one that lacks the fewest fields, and then holds the most."""
    rows = len(mapped.table.rows)
    return len(mapped.missing(choices)), not rows, -rows * len(mapped.columns)


def _likelier_log(best: Mapped, candidates: list[Mapped], choices: Choices) -> Mapped | None:
    """A sheet that names no machine, but looks much more like a log than `best` does.

    A sheet of production figures has machines and dates too, while the sheet of stops may name no machine.
    """
    rivals = [each for each in candidates if each.missing(choices) == ["asset"] and each.table.rows]
    rival = max(rivals, key=_signs_of_a_log, default=None)
    if rival and _signs_of_a_log(rival) > _signs_of_a_log(best) + 1:
        return rival
    return None


def _signs_of_a_log(mapped: Mapped) -> int:
    """How many of three signs the sheet has: lengths of stops, words about them, and a name such as "Downtime"."""
    has_lengths = mapped.columns.keys() & {"end", "end_time", "hours"}
    has_words = mapped.columns.keys() & {"description", "reason", "cause", "failure_mode", "kind"}
    is_named_so = HEADER_PHRASES.meanings_in(mapped.table.sheet.name) & {"downtime", "failed"}
    return bool(has_lengths) + bool(has_words) + bool(is_named_so)


def _ask_which_sheet(usable: list[Mapped], best: Mapped, alike: list[Mapped], findings: Findings) -> None:
    """Asks only if there is a choice."""
    options = _sheet_names(usable if len(usable) > 1 else alike)
    if len(alike) > 1:
        text = _("These sheets hold the same kind of log: %(sheets)s. Should they all be read?")
        text %= {"sheets": listing(_sheet_names(alike))}
        findings.ask(Question("sheet", text, "sheet", options=(ALL_SHEETS, *options), proposed=ALL_SHEETS))
    elif len(usable) > 1:
        text = _("Several sheets could hold the table: %(sheets)s. Which one should be read?") % {
            "sheets": listing(options)
        }
        findings.ask(Question("sheet", text, "sheet", options=options, proposed=best.table.sheet.name))


def _remark_on_sheets(read: list[Mapped], every: list[Mapped], findings: Findings) -> None:
    names = _sheet_names(read)
    findings.remark(_("These sheets are read: %(sheets)s.") % {"sheets": listing(names)})
    others = [name for name in _sheet_names(every) if name not in names]
    if others:
        remark = _("These sheets do not hold the same kind of log, and are not read: %(sheets)s.")
        findings.remark(remark % {"sheets": listing(others)})


def _sheet_names(tables: list[Mapped]) -> tuple[str, ...]:
    return tuple(mapped.table.sheet.name for mapped in tables)
