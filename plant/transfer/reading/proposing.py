"""Tells from headers and cells which column holds which field."""

import re
from collections.abc import Callable

from .fields import FIELDS, FLAGS
from .moments import times_of
from .sheets import text_of
from .table import Column, Table
from .vocabulary import HEADER_WORDS, HEADERS, KINDS, STATES, UNITS, fold

# A column that is only recognised by a word in its header comes after all the listed ones.
BY_WORD = 1000
# A wrong column for one of these gives wrong figures, so a tie is asked about.
DECISIVE = {"asset", "start", "start_time", "end", "end_time", "hours", "kind", "at", "tag", "time"}


def propose(
    table: Table, chosen: dict[str, Column | None]
) -> tuple[dict[str, Column], dict[str, list[Column]]]:
    """A column for each field that has one, and for some fields the columns that fit just as well."""
    proposal = _Proposal(table, chosen)
    if table.subject == "log":
        proposal.for_log()
    elif table.subject == "readings":
        proposal.take("at", lambda column: column.holds_dates or not column.sample)
        proposal.take("hours", lambda column: not column.holds_times or column.holds_numbers)
        proposal.take("at_time", lambda column: not column.holds_dates, headers_of="at")
    elif table.subject == "lives":
        proposal.for_lives()
    elif table.subject == "fmea":
        proposal.for_fmea()
    elif table.subject == "parts":
        proposal.for_parts()
    for field in FIELDS[table.subject]:
        if field in HEADERS[table.subject] and field not in (
            "start",
            "end",
            "at",
            "hours",
            "year",
            "month",
            "day",
        ):
            proposal.take(field)
    columns = {field: column for field, column in proposal.columns.items() if column is not None}
    return columns, proposal.rivals


class _Proposal:
    def __init__(self, table: Table, chosen: dict[str, Column | None]) -> None:
        self.table, self.columns, self._chosen = table, dict(chosen), chosen
        self.rivals: dict[str, list[Column]] = {}

    @property
    def free(self) -> list[Column]:
        return [column for column in self.table.columns if column not in self.columns.values()]

    def take(
        self, field: str, fits: Callable[[Column], bool] = lambda column: True, *, headers_of: str = ""
    ) -> None:
        """Gives the field the free column whose header it prefers, among those whose cells fit."""
        if field in self.columns:
            return
        named = headers_of or field
        ranks = {}
        for column in self.free:
            rank = column.rank(HEADERS[self.table.subject][named])
            if (
                rank is None
                and self.table.subject == "log"
                and HEADER_WORDS.get(named, set()) & set(column.words)
            ):
                rank = BY_WORD
            if rank is not None and fits(column):
                ranks[column] = (not column.sample, rank)
        if not ranks:
            return
        best, *equals = [column for column, rank in ranks.items() if rank == min(ranks.values())]
        self.columns[field] = best
        if field == "hours" and best.spellings[0] != "hours":
            equals = [column for column in ranks if column is not best and column.sample]
        differing = [
            each for each in equals if field in DECISIVE and self.table.cells(each) != self.table.cells(best)
        ]
        if differing:
            self.rivals[field] = differing

    def for_log(self) -> None:
        def dates(column: Column) -> bool:
            return column.holds_dates

        self._take_stop_and_restart()
        self.take("end", dates)
        self.take("start", dates)
        self._take_date_parts()
        if "start" not in self.columns and "year" not in self.columns:
            self._take_unnamed_dates()
        self.take("end_time", _could_be_times, headers_of="end")
        self._take_start_time()
        self.take("end", lambda column: "end_time" not in self.columns)
        self.take(
            "hours",
            lambda column: not HEADER_WORDS["labour"] & set(column.words) and _could_be_durations(column),
        )
        self._take_companions()
        self.take("asset")
        self.take("asset", lambda column: not column.holds_numbers, headers_of="unit")
        self._take_asset_name()
        self.take("kind", lambda column: column.holds_flags or not FLAGS.keys() & set(column.spellings))
        self.columns.setdefault("kind", next(filter(_holds_kinds, self.free), None))
        self.columns.setdefault("unit", None)
        self.take("crew_size", lambda column: column.holds_numbers or not column.sample)
        self.columns.setdefault("crew_size", None)
        self.take("description", lambda column: not column.holds_numbers or "description" in column.spellings)

    def for_lives(self) -> None:
        self.take("time", lambda column: not column.holds_dates or column.holds_numbers)
        for field in ("state", "history", "class", "count"):
            self.take(field)
        unnamed = [column for column in self.free if column.holds_numbers]
        if "time" not in self.columns and (unnamed or len(self.free) == 1):
            self.columns["time"], *others = unnamed or self.free
            if others:
                self.rivals["time"] = others
        for column in self.free:
            words = {fold(text_of(cell)) for cell in column.sample}
            if words and (words <= STATES.keys() or words == {"0", "1"}):
                self.columns.setdefault("state", column)
        # Serial numbers: no history has more than one life.
        named = self.columns.get("history")
        if (
            named
            and "history" not in self._chosen
            and len(set(self.table.cells(named))) == len(self.table.rows) > 2
        ):
            self.columns["history"] = None

    def for_fmea(self) -> None:
        """A rating's header may also stand over words. A second set of ratings is that after the actions."""
        for field in ("severity", "occurrence", "detection"):
            named = [column for column in self.free if column.rank(HEADERS["fmea"][field]) is not None]
            rated = [each for each in named if any(text_of(cell)[:1].isdecimal() for cell in each.sample)]
            self.columns.setdefault(field, next(iter(rated), None))
        self.take("control", lambda column: not column.holds_numbers)
        self.columns.setdefault("control", None)
        self.take("component", lambda column: not _counts_the_rows(column))
        self.columns.setdefault("component", None)

    def for_parts(self) -> None:
        self.take("part", lambda column: not _counts_the_rows(column))
        self.take("asset")
        # Beside the asset that it fits, a bare quantity is how many go into it.
        is_bare = {"qty", "quantity", "jumlah"}.intersection
        if self.columns.get("asset"):
            self.take("quantity")
            self.take("quantity", lambda column: bool(is_bare(column.spellings)), headers_of="stock")
        self.take("stock", lambda column: not HEADER_WORDS["not_stock"] & set(column.words))
        self.columns.setdefault("stock", None)
        # "Price unit" is SAP's number of pieces to a price, but Odoo's price, as is "Price/unit".
        self.take("unit_price")
        self.take(
            "unit_price",
            lambda column: (
                "priceunit" in column.spellings and ("/" in column.label or not column.holds_powers_of_ten)
            ),
            headers_of="price_unit",
        )
        self.take(
            "price_unit",
            lambda column: (
                not {"/", "("} & set(column.label)
                and any(text_of(cell)[:1].isdecimal() for cell in column.sample)
            ),
        )
        self.columns.setdefault("price_unit", None)

    def _take_stop_and_restart(self) -> None:
        def first(words: str) -> Column | None:
            named = (each for each in self.free if HEADER_WORDS[words] & set(each.spellings))
            return next(
                (each for each in named if each.holds_dates or (each.holds_times and not each.holds_ranges)),
                None,
            )

        stops, starts = first("stops"), first("starts")
        has_end = any(
            each.rank(HEADERS["log"]["end"]) is not None for each in self.free if each not in (stops, starts)
        )
        # "Down time" beside a start is a duration.
        if not (stops and starts) or has_end or stops.holds_dates != starts.holds_dates:
            return
        if "downtime" in stops.spellings and "uptime" not in starts.spellings:
            return
        fields = ("start", "end") if stops.holds_dates else ("start_time", "end_time")
        if not self.columns.keys() & set(fields):
            self.columns.update(
                zip(fields, sorted((stops, starts), key=lambda each: each.index), strict=True)
            )

    def _take_companions(self) -> None:
        """Columns that complete the one before them."""

        def after(field: str) -> Column | None:
            column = self.columns.get(field)
            return column and next(
                (each for each in self.free if each.index == column.index + 1 and each.sample), None
            )

        for field in ("start", "end"):
            half = after(f"{field}_time")
            if (
                half
                and {fold(text_of(cell)) for cell in half.sample} <= {"am", "pm"}
                and half.rank(HEADERS["log"]["kind"]) is None
            ):
                self.columns.setdefault(f"{field}_half", half)
        hours, minutes = self.columns.get("hours"), after("hours")
        if (
            hours
            and minutes
            and (hours.unit, minutes.unit) == ("hours", "minutes")
            and _are_hours_and_minutes(hours, minutes)
        ):
            self.columns.setdefault("minutes", minutes)
            self.rivals.pop("hours", None)
        if hours:
            self.take(
                "unit",
                lambda column: (
                    bool(column.sample) and all(fold(text_of(cell)) in UNITS for cell in column.sample)
                ),
            )

    def _take_date_parts(self) -> None:
        if self.columns.get("start"):
            return
        before = dict(self.columns)
        self.take("year", lambda column: column.holds_numbers)
        self.take("month")
        self.take("day", lambda column: column.holds_numbers)
        if not all(self.columns.get(field) for field in ("year", "month", "day")):
            self.columns = before

    def _take_unnamed_dates(self) -> None:
        dated = [column for column in self.free if column.holds_dates and not column.holds_numbers]
        if dated:
            self.columns["start"] = dated[0]
            if dated[1:]:
                self.rivals["start"] = dated[1:]
        else:
            # Its cells will be rejected one by one, each with the reason.
            self.take("start", lambda column: not column.holds_times)

    def _take_start_time(self) -> None:
        start = self.columns.get("start")
        # A start that has its own time needs no other.
        if not (start and start.holds_times_of_day):
            self.take("start_time", _could_be_times, headers_of="start")
            if sum(column.rank(HEADERS["log"]["hours"]) is not None for column in self.free) > 1:
                # Beside another duration, "Time" over 0730 and 1355 is the time of day.
                self.take("start_time", _holds_four_digit_times, headers_of="start")
            if "start_time" not in self.columns and (
                ranges := [each for each in self.free if each.holds_ranges]
            ):
                self.columns["start_time"] = ranges[0]

    def _take_asset_name(self) -> None:
        """SAP calls the column after the equipment "Description" too."""
        asset = self.columns.get("asset")
        described = [column for column in self.free if column.rank(HEADERS["log"]["description"]) == 0]
        if asset and len(described) > 1 and "asset_name" not in self.columns:
            for column in described:
                if column.index == asset.index + 1:
                    self.columns["asset_name"] = column


def _counts_the_rows(column: Column) -> bool:
    return [text_of(cell).rstrip(".") for cell in column.sample[:2]] in (["1"], ["1", "2"])


def _holds_kinds(column: Column) -> bool:
    """Whatever its header: a few codes, among them a known one that is no breakdown."""
    codes = {fold(text_of(cell)) for cell in column.sample}
    known = {KINDS[code] for code in codes if code in KINDS}
    is_short = len(codes) <= 12 and 3 * len(codes & KINDS.keys()) >= len(codes)
    return (
        is_short
        and bool(known - {"breakdown", "other"})
        and "am" not in codes
        and column.rank(HEADERS["log"]["action"]) is None
    )


def _are_hours_and_minutes(hours: Column, minutes: Column) -> bool:
    """And not one duration in two units."""
    whole = all(text_of(cell).isdecimal() for cell in (*hours.sample, *minutes.sample))
    is_bare = len(minutes.words) == 1 or minutes.words[:-1] == hours.words[:-1]
    return (
        whole
        and is_bare
        and all(len(text_of(cell)) < 3 and int(text_of(cell)) < 60 for cell in minutes.sample)
    )


def _could_be_times(column: Column) -> bool:
    """A header such as "Time", "Jam" or "Waktu downtime" may stand over times of day or over durations."""
    if column.holds_dates:
        return False
    known = [HEADERS["log"][field] for field in ("start", "end", "hours")]
    name = next((each for each in column.spellings if any(each in headers for headers in known)), None)
    if name not in HEADERS["log"]["hours"]:
        return column.holds_times or column.holds_numbers
    if column.holds_ranges:
        return True
    # "20.30" is a time of day, but a column that also has "1.5" or "0.75" holds hours.
    all_times = all(times_of(cell) for cell in column.sample)
    return len(column.words) == 1 and column.holds_times and (all_times or not column.holds_numbers)


def _holds_four_digit_times(column: Column) -> bool:
    texts = [text_of(cell) for cell in column.sample]
    return any(len(text) == 4 for text in texts) and all(
        re.fullmatch(r"([01]?\d|2[0-4])?[0-5]?\d", text) for text in texts
    )


def _could_be_durations(column: Column) -> bool:
    return column.holds_durations or not column.sample or column.spellings[0] == "hours"
