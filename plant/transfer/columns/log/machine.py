"""Which columns of a log name the machine."""

from collections import Counter, defaultdict
from collections.abc import Mapping

from plant.assets.names import key_of
from plant.transfer.columns.proposal import Proposal
from plant.transfer.columns.table import HEADER_PHRASES, Column, Table
from plant.transfer.formats.sheets import text_of
from plant.transfer.vocabulary import HEADER_WORDS, HEADERS, UNITS, fold

# Up to this share of the rows may break a pattern, as slips of the hand.
SLIPS = 0.05
MAX_FIRST_NUMBER = 3
MAX_LINES = 30


def take_machine(proposal: Proposal) -> None:
    proposal.take("asset")
    proposal.take("asset", _holds_no_units, headers_of="unit")
    proposal.take_first(
        "asset", lambda column: _is_about_the_machine(column) and "identifier" in column.hints
    )
    proposal.take_first("asset", _is_about_the_machine)
    proposal.take_first("asset", _holds_machine_words)
    proposal.take("asset", lambda column: bool(column.sample), headers_of="line")
    if asset := proposal.columns.get("asset"):
        if "asset" not in proposal.chosen:
            _prefer_a_name_to_a_number(proposal, asset)
            _take_number(proposal)
        _take_asset_name(proposal)
        if proposal.table.counts(asset)[""]:
            proposal.take("location")
            if "identifier" in asset.hints or "assetnum" in asset.spellings:
                # In Maximo, an order is on an asset or else on a location.
                proposal.take_first("location", is_a_location)
    proposal.settle("asset_number", "location")


def is_a_location(column: Column) -> bool:
    return "place" in column.hints and len(column.words) == 1 and bool(column.sample)


def follows_from(table: Table, column: Column, source: Column) -> bool:
    """Whether each value of `source` always has the same value of `column` beside it, but for slips."""
    beside: dict[str, Counter[str]] = defaultdict(Counter)
    for cells in table.sampled:
        if (known := source.name(cells)) and (other := column.name(cells)):
            beside[key_of(known)][key_of(other)] += 1
    rows = sum(counts.total() for counts in beside.values())
    usual = sum(max(counts.values()) for counts in beside.values())
    return rows > 0 and rows - usual <= SLIPS * rows


def _holds_no_units(column: Column) -> bool:
    are_units = bool(column.sample) and all(fold(text_of(cell)) in UNITS for cell in column.sample)
    return not column.holds_numbers and not are_units


def _is_about_the_machine(column: Column) -> bool:
    """Such as "Asset causing the stop", and not "Machine type" or "Machine problem"."""
    is_something_else = column.hints & {"not_asset", "description", "remark", "failure_mode", "component"}
    could_be_names = column.holds_words or (column.holds_numbers and "identifier" in column.hints)
    return "asset" in column.hints and not is_something_else and could_be_names


def _holds_machine_words(column: Column) -> bool:
    """Such as "machine1" and "machine2", under any header."""
    texts = [text_of(cell) for cell in column.sample]
    naming = [text for text in texts if len(text) < 20 and "asset" in HEADER_PHRASES.meanings_in(text)]
    return len(set(naming)) > 1 and len(naming) >= 0.8 * len(texts)


def _prefer_a_name_to_a_number(proposal: Proposal, number: Column) -> None:
    """Beside "Work center" or "Equipment", a "Machine" of 1 or 2 only counts the machines there."""
    names = [column for column in proposal.free if _could_name_machines(proposal, column)]
    if not _counts_from_one(number) or not names:
        return
    headers = HEADERS["log"]["asset"]
    name = min(names, key=lambda column: column.rank(headers) or len(headers))
    needs_the_number = not follows_from(proposal.table, number, source=name)
    if follows_from(proposal.table, name, source=number) and (
        needs_the_number or "identifier" in number.hints
    ):
        return  # the plant has numbered all its machines
    proposal.columns["asset"] = name
    proposal.rivals.pop("asset", None)
    if needs_the_number:
        proposal.columns.setdefault("asset_number", number)


def _could_name_machines(proposal: Proposal, column: Column) -> bool:
    """In SAP's maintenance orders, a work center is a crew, such as MECH or ELEC."""
    if not column.holds_words or any(_is_a_trade(text_of(cell)) for cell in set(column.sample)):
        return False
    is_a_type = "asset" in column.hints and bool({"type", "tipo", "jenis", "typ"} & set(column.words))
    is_listed = proposal.is_listed(column, "asset") or proposal.is_listed(column, "line")
    return is_listed or is_a_type or _is_about_the_machine(column)


def _is_a_trade(text: str) -> bool:
    return fold(text) in HEADER_WORDS["trades"]


def _take_number(proposal: Proposal) -> None:
    """Beside "LOOM", a column "Machine" or "Machine no" of 1 and 2 says which loom."""
    name = proposal.columns["asset"]
    if name is None or not name.holds_words or "asset" in name.spellings:
        return

    names_are_generic = not any(map(str.isdecimal, "".join(map(text_of, name.sample))))

    def counts_like_machines(column: Column) -> bool:
        is_of_the_machine = proposal.is_listed(column, "asset") or column.hints == {"asset", "identifier"}
        is_a_bare_number = column.label in ("#", "N°", "Nº") or column.words in (
            ("no",),
            ("nr",),
            ("number",),
            ("unit",),
        )
        repeats = len(set(column.sample)) <= len(column.sample) / 2
        if not (is_of_the_machine or (is_a_bare_number and repeats and names_are_generic)):
            return False
        return _counts_from_one(column) and not follows_from(proposal.table, column, source=name)

    proposal.take_first("asset_number", counts_like_machines)


def _counts_from_one(column: Column) -> bool:
    """Such as 1, 2 and 3. Numbers such as 101 and 102 are tags."""
    texts = [text_of(cell).removesuffix(".0") for cell in column.sample]
    numbers = [int(text) for text in texts if text.isascii() and text.isdecimal() and len(text) <= 2]
    return bool(numbers) and len(numbers) >= (1 - SLIPS) * len(texts) and min(numbers) <= MAX_FIRST_NUMBER


def line_that_may_tell_apart(table: Table, columns: Mapping[str, Column]) -> Column | None:
    """A "Filler" on two lines is probably two machines. A tag such as "F-101" is one, wherever it is booked."""
    asset = columns.get("asset")
    if (
        asset is None
        or "asset_number" in columns
        or "asset" in asset.spellings
        or "identifier" in asset.hints
    ):
        return None
    numbered = [cell for cell in asset.sample if any(map(str.isdecimal, text_of(cell)))]
    if len(numbered) >= len(asset.sample) / 2 and not _counts_from_one(asset):
        return None
    for line in sorted(table.columns, key=_ends_in_line, reverse=True):
        is_a_line = (
            "line" in line.hints
            and "downtime" not in line.hints
            and not line.unit
            and line not in columns.values()
        )
        if (
            is_a_line
            and 1 < len(set(line.sample)) <= MAX_LINES
            and not follows_from(table, line, source=asset)
        ):
            return line
    return None


def _ends_in_line(column: Column) -> bool:
    """A "Prod line" is likelier to be the line than a "Line link" is."""
    return "line" in HEADER_PHRASES.meanings_at_the_end_of(column.label)


def _take_asset_name(proposal: Proposal) -> None:
    asset = proposal.columns["asset"]
    assert asset is not None
    # SAP calls the column after the equipment "Description" too.
    described = [column for column in proposal.free if column.rank(HEADERS["log"]["description"]) == 0]
    if len(described) > 1:
        proposal.take_first(
            "asset_name", lambda column: column in described and column.index == asset.index + 1
        )
    proposal.take("asset_name")
    if "identifier" in asset.hints:
        proposal.take_first("asset_name", lambda column: _is_name_of(proposal, column, asset))


def _is_name_of(proposal: Proposal, column: Column, asset: Column) -> bool:
    if not column.holds_words or not (proposal.is_listed(column, "asset") or _is_about_the_machine(column)):
        return False
    is_a_place = proposal.is_listed(column, "location") or "identifier" in column.hints
    table = proposal.table
    return not is_a_place and follows_from(table, column, asset) and follows_from(table, asset, column)
