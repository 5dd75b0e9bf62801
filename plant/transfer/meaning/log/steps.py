"""From a mapped table to the events of a log: the steps, in their order."""

from django.utils.translation import gettext as _

from plant.transfer.choices import Choices, Findings, Question, quoted
from plant.transfer.columns.log.fields import LOG_FIELDS
from plant.transfer.columns.mapping import Mapped
from plant.transfer.columns.unread import unread_columns
from plant.transfer.meaning.rows import SiteOf
from plant.transfer.rulings import Rulings

from . import non_failures, plausibility, states, tickets
from .reader import Reader
from .row import Log

LENGTH_FIELDS = ("end", "end_time", "hours")


def read_log(mapped: Mapped, choices: Choices, findings: Findings, site_of: SiteOf) -> Log:
    rulings = Rulings(choices, findings)
    log = Reader(mapped, choices, findings, rulings, site_of).read_all()
    if _is_an_export(mapped):
        tickets.mark_ran_on(log.rows, mapped, rulings)
        return log  # people have seen these events, and they must come back as they are

    states.end_each_state_at_the_next(log, mapped, findings.rejected, rulings)
    non_failures.leave_out_repeats_for_parts(log, mapped, rulings)
    non_failures.leave_out_shifts_without_a_stop(log, mapped, rulings)
    non_failures.follow_texts(log, rulings)
    tickets.mark_ran_on(log.rows, mapped, rulings)
    tickets.prefer_downtime_to_ends(log.rows, mapped, rulings)
    tickets.shorten_open_tickets(log.rows, rulings)
    _doubt_unread_columns(log, mapped, choices, findings)
    unread = set(mapped.table.columns) - set(mapped.columns.values())
    if not log.has_kinds and any(column.holds_words for column in unread):
        findings.remark(_("No column gives the kind of stop, so every row is taken as a breakdown."))

    if log.rows and not findings.is_incomplete:
        tickets.doubt_very_long_stops(log.rows, rulings)
        own_headers = has_own_headers(mapped)
        plausibility.check_rate(log, rulings, is_vouched_for=own_headers or log.has_kinds)
        plausibility.check_availability(log, rulings, is_vouched_for=own_headers)
        log.gaps = plausibility.gaps_in(log, rulings)
    return log


def has_own_headers(mapped: Mapped) -> bool:
    """Whether someone wrote the file for Rawat, and so has said what its rows are."""
    return mapped.label("start") == "start" and mapped.label("asset") in ("asset", "")


def _is_an_export(mapped: Mapped) -> bool:
    return "event" in mapped.columns or mapped.columns.keys() >= {"date_only", "still_down", "withdrawn"}


def _doubt_unread_columns(log: Log, mapped: Mapped, choices: Choices, findings: Findings) -> None:
    """A column that is left out is worth a question where it would change the figures."""
    has_lengths = mapped.columns.keys() & set(LENGTH_FIELDS) or any(row.end for row in log.rows)
    questions = {
        # Only a person knows whether a forklift that is booked on two lines is one machine or two.
        "asset_number": _(
            "Machines of one name stand under several values of %(column)s. Does it tell them apart?"
        ),
        "location": _("Some rows name no machine. Should %(column)s stand in for it?"),
    }
    if not has_lengths:
        questions |= dict.fromkeys(
            LENGTH_FIELDS, _("No stop has a length. Does %(column)s hold “%(field)s”?")
        )
    for unread in unread_columns(mapped):
        field, column = unread.perhaps or "", mapped.table.column_labelled(unread.column)
        if column is None or field not in questions or field in mapped.columns or choices.names_column(field):
            continue
        if field == "asset_number" and "line" not in column.hints:
            continue
        text = questions.pop(field) % {"column": quoted(column.label), "field": LOG_FIELDS[field]}
        # The hours that people worked are no downtime.
        is_unlikely = "labour" in column.hints
        proposed = "" if is_unlikely else column.label
        options = (column.label,)
        findings.doubts.append(
            Question("column", text, "columns", field, options, proposed, is_unlikely, mapped.first_rows)
        )
        if field in LENGTH_FIELDS:
            questions = {name: each for name, each in questions.items() if name not in LENGTH_FIELDS}
