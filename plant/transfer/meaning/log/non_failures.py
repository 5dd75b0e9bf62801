"""Rows that no column marks, but that are still no breakdowns of their own."""

from django.utils.translation import ngettext

from plant.pages import formats
from plant.transfer.cells.kinds import Says, what_its_words_say
from plant.transfer.choices import quoted
from plant.transfer.columns.mapping import Mapped
from plant.transfer.formats.sheets import Cell
from plant.transfer.rulings import Rulings

from .row import Log, LogRow, Running, numbers_of

KIND_BY_TEXT = {Says.RENEWAL: "renewal", Says.PLANNED: "planned", Says.OTHER: "other"}
# With so many set-ups, breaks and waits among them, the breakdowns as they stand are surely false.
MANY_OTHER_STOPS, MIN_OTHER_STOPS = 0.1, 5
# A longer text tells a story, and is not the name of a kind of stop.
MAX_LABEL_WORDS = 4


def leave_out_shifts_without_a_stop(log: Log, mapped: Mapped, rulings: Rulings) -> None:
    """A report with one row for each shift or day has no downtime and no words in most of them."""
    if log.has_kinds or "hours" not in mapped.columns:
        return
    outputs = [
        column for column in mapped.table.columns if column.hints & {"output", "scrap", "spare"} == {"output"}
    ]
    is_a_report = any(column.holds_numbers for column in outputs) and "downtime" in mapped.hints("hours")
    quiet: list[LogRow] = []
    stops: list[LogRow] = []
    for row in log.rows:
        has_no_length = row.stated_seconds == 0 or (is_a_report and row.stated_seconds is None)
        is_quiet = has_no_length and not (row.has_words or row.details.get("cost") or row.still_down)
        (quiet if is_quiet else stops).append(row)
    stops_have_words = sum(row.has_words for row in stops) > len(stops) / 2
    if not quiet or not (is_a_report or (stops_have_words and len(quiet) >= len(log.rows) / 5)):
        return
    text = ngettext(
        "%(count)s row has no downtime and no text, so nothing seems to have happened in it.",
        "%(count)s rows have no downtime and no text, so nothing seems to have happened in them.",
        len(quiet),
    ) % {"count": formats.exact(len(quiet))}
    if rulings.conclude("no_stop", text, numbers_of(quiet), usually="skip") == "skip":
        log.rows = stops
        log.running += [Running(row.row, row.site, row.asset, row.start, row.end) for row in quiet]


def leave_out_repeats_for_parts(log: Log, mapped: Mapped, rulings: Rulings) -> None:
    """Some programs write a job once for each spare part that it used."""
    read = set(mapped.columns.values())
    on_parts = [
        each for each in mapped.table.columns if "spare" in each.hints and each.sample and each not in read
    ]
    if not on_parts:
        return
    others = [column for column in mapped.table.columns if column not in on_parts]
    cells_of = dict(mapped.table.rows)
    parts_by_job: dict[tuple[Cell, ...], set[tuple[Cell, ...]]] = {}
    repeats = set()
    for row in log.rows:
        cells = cells_of[row.row]
        parts = parts_by_job.setdefault(tuple(column.cell(cells) for column in others), set())
        part = tuple(column.cell(cells) for column in on_parts)
        if parts and any(part) and part not in parts:
            repeats.add(row.row)
        parts.add(part)
    if not repeats:
        return
    text = ngettext(
        "%(count)s row repeats an earlier job, for another spare part under %(column)s.",
        "%(count)s rows repeat an earlier job, for another spare part under %(column)s.",
        len(repeats),
    ) % {"count": formats.exact(len(repeats)), "column": quoted(on_parts[0].label)}
    if rulings.conclude("repeats", text, sorted(repeats), usually="skip") == "skip":
        log.rows = [row for row in log.rows if row.row not in repeats]


def follow_texts(log: Log, rulings: Rulings) -> None:
    """With no column of kinds, a text such as "Preventive service" or "Changeover" is all there is to go by."""
    if log.has_kinds:
        return
    found = [(row, kind) for row in log.rows if (kind := _kind_by_text(row))]
    if not found:
        return
    example = _label_of(found[0][0])
    text = ngettext(
        "%(count)s row would be a breakdown, but its text says otherwise: %(example)s.",
        "%(count)s rows would be breakdowns, but their texts say otherwise, such as %(example)s.",
        len(found),
    ) % {"count": formats.exact(len(found)), "example": quoted(example)}
    rows = [row.row for row, _kind in found]
    other_stops = [_label_of(row) for row, kind in found if kind == "other"]
    if len(set(other_stops)) > 1 and len(other_stops) >= max(
        MIN_OTHER_STOPS, MANY_OTHER_STOPS * len(log.rows)
    ):
        answer = rulings.insist("texts", text, rows, proposed="follow")
    else:
        answer = rulings.doubt("texts", text, rows, proposed="follow", meanwhile="ignore")
    if answer == "follow":
        for row, kind in found:
            row.kind = kind


def _label_of(row: LogRow) -> str:
    return row.description or row.failure_mode or row.cause


def _kind_by_text(row: LogRow) -> str | None:
    label = _label_of(row)
    return KIND_BY_TEXT.get(what_its_words_say(label)) if label.count(" ") < MAX_LABEL_WORDS else None
