"""Settles which sheet of a workbook holds the table, or which sheets."""

from django.utils.translation import gettext as _

from plant.assets.names import key_of
from plant.transfer.choices import ALL_SHEETS, Choices, Findings, Question, listing, quoted
from plant.transfer.formats.sheets import Sheet, UnreadableError

from .joining import is_same_kind, joined
from .mapping import Mapped, mapped_by_proposal
from .table import HEADER_PHRASES, Table


def choose_table(sheets: list[Sheet], subject: str, choices: Choices, findings: Findings) -> Table:
    has_sheets = len(sheets) > 1 or sheets[0].name
    if has_sheets and choices.sheet not in ("", ALL_SHEETS):
        return Table(_sheet_named(choices.sheet, sheets), subject, choices.header_row)
    visible = [sheet for sheet in sheets if not sheet.hidden] or sheets
    if len(visible) == 1:
        return Table(visible[0], subject, choices.header_row)

    candidates = [mapped_by_proposal(Table(sheet, subject), choices) for sheet in visible]
    best = min(candidates, key=lambda each: _shortcomings(each, choices))
    likelier = _likelier_log(best, candidates, choices) if subject == "log" else None
    offered = [
        each for each in candidates if each is likelier or (not each.missing(choices) and each.table.rows)
    ]
    best = likelier or best
    alike = [each for each in candidates if subject == "log" and is_same_kind(each, best, choices)]
    if choices.sheet == ALL_SHEETS and len(alike) > 1:
        _remark_on_sheets(alike, candidates, findings)
        return joined(alike, best, findings)

    if choices.sheet == ALL_SHEETS:
        _remark_on_sheets([best], candidates, findings)
    elif len(offered) > 1 or len(alike) > 1:
        _ask_which_sheet(alike if len(offered) < 2 else offered, best, alike, findings)
    return Table(best.table.sheet, subject, choices.header_row)


def _sheet_named(name: str, sheets: list[Sheet]) -> Sheet:
    for same in (str, key_of):
        for sheet in sheets:
            if same(sheet.name) == same(name):
                return sheet
    problem = _("There is no sheet %(name)s with anything on it. The sheets are: %(sheets)s.")
    raise UnreadableError(problem % {"name": quoted(name), "sheets": listing(each.name for each in sheets)})


def _shortcomings(mapped: Mapped, choices: Choices) -> tuple[int, bool, int]:
    """Least for the sheet that is likeliest to be meant: the one that holds the most."""
    rows = len(mapped.table.rows)
    return len(mapped.missing(choices)), not rows, -rows * len(mapped.columns)


def _likelier_log(best: Mapped, candidates: list[Mapped], choices: Choices) -> Mapped | None:
    """A sheet of output has machines and dates too, while the sheet of stops may name no machine."""
    rivals = [each for each in candidates if each.missing(choices) == ["asset"] and each.table.rows]
    rival = max(rivals, key=_signs_of_a_log, default=None)
    return rival if rival and _signs_of_a_log(rival) > _signs_of_a_log(best) + 1 else None


def _signs_of_a_log(mapped: Mapped) -> int:
    has_lengths = mapped.columns.keys() & {"end", "end_time", "hours"}
    has_words = mapped.columns.keys() & {"description", "reason", "cause", "failure_mode", "kind"}
    is_named_so = HEADER_PHRASES.meanings_in(mapped.table.sheet.name) & {"downtime", "failed"}
    return bool(has_lengths) + bool(has_words) + bool(is_named_so)


def _ask_which_sheet(offered: list[Mapped], best: Mapped, alike: list[Mapped], findings: Findings) -> None:
    names = tuple(each.table.sheet.name for each in offered)
    if len(alike) > 1:
        text = _("These sheets hold the same kind of log: %(sheets)s. Should they all be read?")
        facts = {"sheets": listing(each.table.sheet.name for each in alike)}
        findings.ask(Question("sheet", text % facts, "sheet", "", (ALL_SHEETS, *names), ALL_SHEETS))
    else:
        text = _("Several sheets could be meant: %(sheets)s. Which one is it?") % {"sheets": listing(names)}
        findings.ask(Question("sheet", text, "sheet", "", names, best.table.sheet.name))


def _remark_on_sheets(read: list[Mapped], every: list[Mapped], findings: Findings) -> None:
    names = [each.table.sheet.name for each in read]
    findings.remark(_("These sheets are read: %(sheets)s.") % {"sheets": listing(names)})
    if others := [each.table.sheet.name for each in every if each.table.sheet.name not in names]:
        remark = _("These sheets do not hold the same kind of log, and are not read: %(sheets)s.")
        findings.remark(remark % {"sheets": listing(others)})
