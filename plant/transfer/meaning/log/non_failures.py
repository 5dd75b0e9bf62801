"""Finds rows that are no breakdowns of their own, although no column says so."""

from django.utils.translation import ngettext

from plant.pages import formats
from plant.transfer.cells.kinds import Says, what_its_words_say
from plant.transfer.choices import quoted
from plant.transfer.columns.mapping import Mapped
from plant.transfer.columns.table import Column
from plant.transfer.formats.sheets import Cell
from plant.transfer.rulings import Rulings

from .row import Log, LogRow, Running, numbers_of

KIND_BY_TEXT = {Says.RENEWAL: "renewal", Says.PLANNED: "planned", Says.OTHER: "other"}
# If this share of the rows, and this many, are set-ups, breaks or waits, nothing is stored without an answer.
MANY_OTHER_STOPS, MIN_OTHER_STOPS = 0.1, 5
# A longer text describes what happened, and is not the name of a kind of stop.
MAX_LABEL_WORDS = 4


def leave_out_shifts_without_a_stop(log: Log, mapped: Mapped, rulings: Rulings) -> None:
    """In a report with a row for each shift or day, leave out the rows that have no downtime and no text."""
    if log.has_kinds or "hours" not in mapped.columns:
        return
    is_a_report = _is_a_production_report(mapped)
    quiet, stops = [], []
    for row in log.rows:
        if _is_quiet(row, is_a_report=is_a_report):
            quiet.append(row)
        else:
            stops.append(row)
    if not quiet or not (is_a_report or _stand_out(quiet, stops)):
        return
    text = ngettext(
        "%(count)s row has no downtime and no text, so nothing seems to have happened in it.",
        "%(count)s rows have no downtime and no text, so nothing seems to have happened in them.",
        len(quiet),
    ) % {"count": formats.exact(len(quiet))}
    if rulings.conclude("no_stop", text, numbers_of(quiet), usually="skip") == "skip":
        log.rows = stops
        log.running += [Running(row.row, row.site, row.asset, row.start, row.end) for row in quiet]


def _is_a_production_report(mapped: Mapped) -> bool:
    """Such a report has the downtime beside the amount that was made."""
    if "downtime" not in mapped.hints("hours"):
        return False
    for column in mapped.table.columns:
        if "output" in column.hints and not column.hints & {"scrap", "spare"} and column.holds_numbers:
            return True
    return False


def _is_quiet(row: LogRow, *, is_a_report: bool) -> bool:
    has_no_length = row.stated_seconds == 0 or (is_a_report and row.stated_seconds is None)
    return has_no_length and not (row.has_words or row.details.get("cost") or row.still_down)


def _stand_out(quiet: list[LogRow], stops: list[LogRow]) -> bool:
    """Tell whether a fifth of the rows are quiet, while most of the others have a text."""
    stops_have_words = sum(row.has_words for row in stops) > len(stops) / 2
    return stops_have_words and len(quiet) >= (len(quiet) + len(stops)) / 5


def leave_out_repeats_for_parts(log: Log, mapped: Mapped, rulings: Rulings) -> None:
    """Keep one row of a job that a program has written once for each spare part that it used."""
    on_parts = _unread_columns_on_parts(mapped)
    if not on_parts:
        return
    repeats = _repeated_jobs(log, mapped, on_parts)
    if not repeats:
        return
    text = ngettext(
        "%(count)s row repeats an earlier job, for another spare part under %(column)s.",
        "%(count)s rows repeat an earlier job, for another spare part under %(column)s.",
        len(repeats),
    ) % {"count": formats.exact(len(repeats)), "column": quoted(on_parts[0].label)}
    if rulings.conclude("repeats", text, sorted(repeats), usually="skip") == "skip":
        log.rows = [row for row in log.rows if row.row not in repeats]


def _unread_columns_on_parts(mapped: Mapped) -> list[Column]:
    columns = []
    for column in mapped.table.columns:
        if "spare" in column.hints and column.sample and column not in mapped.columns.values():
            columns.append(column)
    return columns


def _repeated_jobs(log: Log, mapped: Mapped, on_parts: list[Column]) -> set[int]:
    """Give the numbers of the rows that differ from an earlier row only in the columns `on_parts`."""
    on_the_job = [column for column in mapped.table.columns if column not in on_parts]
    cells_of = dict(mapped.table.rows)
    parts_by_job: dict[tuple[Cell, ...], set[tuple[Cell, ...]]] = {}
    repeats = set()
    for row in log.rows:
        cells = cells_of[row.row]
        job = tuple(column.cell(cells) for column in on_the_job)
        part = tuple(column.cell(cells) for column in on_parts)
        earlier_parts = parts_by_job.setdefault(job, set())
        if earlier_parts and any(part) and part not in earlier_parts:
            repeats.add(row.row)
        earlier_parts.add(part)
    return repeats


def follow_texts(log: Log, rulings: Rulings) -> None:
    """In a log without a column of kinds, offer to take the kind from a text such as "Preventive service"."""
    if log.has_kinds:
        return
    rows = []
    kinds = {}
    for row in log.rows:
        kind = _kind_by_text(row)
        if kind:
            rows.append(row)
            kinds[row.row] = kind
    if not rows:
        return
    text = ngettext(
        "%(count)s row would be a breakdown, but its text says otherwise: %(example)s.",
        "%(count)s rows would be breakdowns, but their texts say otherwise, such as %(example)s.",
        len(rows),
    ) % {"count": formats.exact(len(rows)), "example": quoted(_label_of(rows[0]))}
    other_stops = [row for row in rows if kinds[row.row] == "other"]
    if _are_many_and_varied(other_stops, log):
        answer = rulings.insist("texts", text, list(kinds), proposed="follow")
    else:
        answer = rulings.doubt("texts", text, list(kinds), proposed="follow", meanwhile="ignore")
    if answer == "follow":
        for row in rows:
            row.kind = kinds[row.row]


def _are_many_and_varied(other_stops: list[LogRow], log: Log) -> bool:
    labels = {_label_of(row) for row in other_stops}
    return len(labels) > 1 and len(other_stops) >= max(MIN_OTHER_STOPS, MANY_OTHER_STOPS * len(log.rows))


def _label_of(row: LogRow) -> str:
    return row.description or row.failure_mode or row.cause


def _kind_by_text(row: LogRow) -> str | None:
    label = _label_of(row)
    return KIND_BY_TEXT.get(what_its_words_say(label)) if label.count(" ") < MAX_LABEL_WORDS else None
