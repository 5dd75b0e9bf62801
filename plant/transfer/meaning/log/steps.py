"""From a mapped table to the events of a log: the steps, in their order."""

from django.utils.translation import gettext as _

from plant.transfer.choices import Choices, Findings, Question, quoted
from plant.transfer.columns.log.fields import LOG_FIELDS
from plant.transfer.columns.mapping import Mapped
from plant.transfer.columns.table import Column
from plant.transfer.columns.unread import unread_columns
from plant.transfer.meaning.rows import SiteOf
from plant.transfer.rulings import Rulings

from . import non_failures, plausibility, states, tickets
from .reader import Reader
from .row import Log

LENGTH_FIELDS = ("end", "end_time", "hours")


def read_log(mapped: Mapped, choices: Choices, findings: Findings, site_of: SiteOf) -> Log:
    """Read the rows, work out what they mean together, and ask about whatever is in doubt."""
    rulings = Rulings(choices, findings)
    log = Reader(mapped, choices, findings, rulings, site_of).read_all()
    if _is_an_export(mapped):
        tickets.mark_ran_on(log.rows, mapped, rulings)
        return log  # these were events already, and must come back as they are

    states.end_each_state_at_the_next(log, mapped, findings.rejected, rulings)
    non_failures.leave_out_repeats_for_parts(log, mapped, rulings)
    non_failures.leave_out_shifts_without_a_stop(log, mapped, rulings)
    non_failures.follow_texts(log, rulings)
    tickets.mark_ran_on(log.rows, mapped, rulings)
    tickets.prefer_downtime_to_ends(log.rows, mapped, rulings)
    tickets.shorten_open_tickets(log.rows, rulings)
    _doubt_unread_columns(log, mapped, choices, findings)
    _remark_on_missing_kinds(log, mapped, findings)

    if log.rows and not findings.is_incomplete:
        tickets.doubt_very_long_stops(log.rows, rulings)
        own_headers = has_own_headers(mapped)
        plausibility.check_rate(log, rulings, is_vouched_for=own_headers or log.has_kinds)
        plausibility.check_availability(log, rulings, is_vouched_for=own_headers)
        log.gaps = plausibility.gaps_in(log, rulings)
    return log


def has_own_headers(mapped: Mapped) -> bool:
    """Tell whether someone wrote the file for Rawat, and so has said what its rows are."""
    return mapped.label("start") == "start" and mapped.label("asset") in ("asset", "")


def _is_an_export(mapped: Mapped) -> bool:
    return "event" in mapped.columns or mapped.columns.keys() >= {"date_only", "still_down", "withdrawn"}


def _remark_on_missing_kinds(log: Log, mapped: Mapped, findings: Findings) -> None:
    unread = set(mapped.table.columns) - set(mapped.columns.values())
    if not log.has_kinds and any(column.holds_words for column in unread):
        findings.remark(_("No column gives the kind of stop, so every row is taken as a breakdown."))


def _doubt_unread_columns(log: Log, mapped: Mapped, choices: Choices, findings: Findings) -> None:
    """Ask about a column that is left out, where reading it would change the figures. Each question comes once."""
    questions = _questions_by_field(log, mapped)
    for unread in unread_columns(mapped):
        field = unread.perhaps or ""
        column = mapped.table.column_labelled(unread.column)
        if column is None or field not in questions or not _is_worth_asking(mapped, choices, field, column):
            continue
        text = questions[field] % {"column": quoted(column.label), "field": LOG_FIELDS[field]}
        findings.doubts.append(_question_on(column, field, text, mapped))
        answered = LENGTH_FIELDS if field in LENGTH_FIELDS else (field,)
        for name in answered:
            del questions[name]


def _questions_by_field(log: Log, mapped: Mapped) -> dict[str, str]:
    questions = {
        # Only a person knows whether a forklift that is booked on two lines is one machine or two.
        "asset_number": _(
            "Machines with the same name appear with several values of %(column)s. Does it tell them apart?"
        ),
        "location": _("Some rows name no machine. Should %(column)s be used as their machine?"),
    }
    has_length_column = any(field in mapped.columns for field in LENGTH_FIELDS)
    if not has_length_column and not any(row.end for row in log.rows):
        for field in LENGTH_FIELDS:
            questions[field] = _("No stop has a length. Does %(column)s hold “%(field)s”?")
    return questions


def _is_worth_asking(mapped: Mapped, choices: Choices, field: str, column: Column) -> bool:
    if field in mapped.columns or choices.names_column(field):
        return False
    return field != "asset_number" or "line" in column.hints


def _question_on(column: Column, field: str, text: str, mapped: Mapped) -> Question:
    # The hours that people worked are no downtime, so for those the proposed answer is no.
    is_unlikely = "labour" in column.hints
    return Question(
        "column",
        text,
        "columns",
        field,
        options=(column.label,),
        proposed="" if is_unlikely else column.label,
        assumed=is_unlikely,
        rows=mapped.first_rows,
    )
