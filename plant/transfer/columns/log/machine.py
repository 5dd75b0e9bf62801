"""Which columns of a log name the machine."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from functools import partial

from plant.assets.names import key_of
from plant.transfer.columns.proposal import Proposal
from plant.transfer.columns.table import HEADER_PHRASES, Column, Table
from plant.transfer.formats.sheets import Cell, text_of
from plant.transfer.vocabulary import HEADER_WORDS, HEADERS, fold

from .duration import holds_units

# Up to this share of the rows may break a pattern, because of typing mistakes.
SLIPS = 0.05
# Numbers that only count the machines of one name begin at this number or lower.
MAX_FIRST_NUMBER = 3
MAX_LINES = 30
NUMBER_SIGNS = ("#", "N°", "Nº")
NUMBER_WORDS = ("no", "nr", "number", "unit")


def take_machine(proposal: Proposal) -> None:
    """Choose the column of the machine, trying the surest sign first, and then the columns that go with it."""
    proposal.take("asset")
    proposal.take("asset", _holds_no_units, headers_of="unit")
    proposal.take_first("asset", _is_the_machines_code)
    proposal.take_first("asset", _is_about_the_machine)
    proposal.take_first("asset", _holds_machine_words)
    proposal.take("asset", _is_filled, headers_of="line")
    asset = proposal.columns.get("asset")
    if asset:
        if "asset" not in proposal.chosen:
            _prefer_a_name_to_a_number(proposal, asset)
            _take_number(proposal)
        _take_asset_name(proposal)
        _take_location(proposal, asset)
    proposal.settle("asset_number", "location")


def _take_location(proposal: Proposal, asset: Column) -> None:
    """A location is needed only where some rows name no machine."""
    if not proposal.table.counts(asset)[""]:
        return
    proposal.take("location")
    if "identifier" in asset.hints or "assetnum" in asset.spellings:
        # In Maximo, an order is on an asset or else on a location.
        proposal.take_first("location", is_a_location)


def _is_filled(column: Column) -> bool:
    return bool(column.sample)


def _is_the_machines_code(column: Column) -> bool:
    return _is_about_the_machine(column) and "identifier" in column.hints


def is_a_location(column: Column) -> bool:
    """Tell whether the column is filled, and its header is just a word such as "Location"."""
    return "place" in column.hints and len(column.words) == 1 and bool(column.sample)


def follows_from(table: Table, column: Column, source: Column) -> bool:
    """Tell whether each value of `source` has the same value of `column` beside it in nearly all its rows."""
    beside: dict[str, Counter[str]] = defaultdict(Counter)
    for cells in table.sampled:
        known, other = source.name(cells), column.name(cells)
        if known and other:
            beside[key_of(known)][key_of(other)] += 1
    rows = sum(counts.total() for counts in beside.values())
    usual = sum(max(counts.values()) for counts in beside.values())
    return rows > 0 and rows - usual <= SLIPS * rows


def _holds_no_units(column: Column) -> bool:
    """A header "Unit" may stand over machines, or over units of time."""
    return not column.holds_numbers and not holds_units(column)


def _is_about_the_machine(column: Column) -> bool:
    """This is true of "Asset causing the stop", but not of "Machine type" or "Machine problem"."""
    is_something_else = column.hints & {"not_asset", "description", "remark", "failure_mode", "component"}
    could_be_names = column.holds_words or (column.holds_numbers and "identifier" in column.hints)
    return "asset" in column.hints and not is_something_else and could_be_names


def _holds_machine_words(column: Column) -> bool:
    """The cells have a word for a machine in them, as "machine1" and "machine2" do."""
    texts = [text_of(cell) for cell in column.sample]
    naming = [text for text in texts if len(text) < 20 and "asset" in HEADER_PHRASES.meanings_in(text)]
    return len(set(naming)) > 1 and len(naming) >= 0.8 * len(texts)


def _prefer_a_name_to_a_number(proposal: Proposal, number: Column) -> None:
    """Beside "Work center" or "Equipment", a "Machine" of 1 or 2 only counts the machines there."""
    names = [column for column in proposal.free if _could_name_machines(proposal, column)]
    if not _counts_from_one(number) or not names:
        return
    name = min(names, key=_rank_as_machine)
    needs_the_number = not follows_from(proposal.table, number, source=name)
    number_is_enough = follows_from(proposal.table, name, source=number)
    if number_is_enough and (needs_the_number or "identifier" in number.hints):
        return  # the plant has numbered all its machines
    proposal.columns["asset"] = name
    proposal.rivals.pop("asset", None)
    if needs_the_number:
        proposal.columns.setdefault("asset_number", number)


def _rank_as_machine(column: Column) -> int:
    headers = HEADERS["log"]["asset"]
    return column.rank(headers) or len(headers)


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
    proposal.take_first("asset_number", partial(_numbers_the_machines, proposal, name))


def _numbers_the_machines(proposal: Proposal, name: Column, column: Column) -> bool:
    is_of_the_machine = proposal.is_listed(column, "asset") or column.hints == {"asset", "identifier"}
    if not is_of_the_machine and not _is_a_bare_number_for(name, column):
        return False
    return _counts_from_one(column) and not follows_from(proposal.table, column, source=name)


def _is_a_bare_number_for(name: Column, column: Column) -> bool:
    """A plain "No" counts machines only if its numbers repeat, and the machines' names have no number."""
    is_a_number_word = len(column.words) == 1 and column.words[0] in NUMBER_WORDS
    if column.label not in NUMBER_SIGNS and not is_a_number_word:
        return False
    repeats = len(set(column.sample)) <= len(column.sample) / 2
    return repeats and not any(map(_has_a_digit, name.sample))


def _has_a_digit(cell: Cell) -> bool:
    return any(map(str.isdecimal, text_of(cell)))


def _counts_from_one(column: Column) -> bool:
    """This is true of 1, 2 and 3, but not of numbers such as 101 and 102, which are tags."""
    texts = [text_of(cell).removesuffix(".0") for cell in column.sample]
    numbers = [int(text) for text in texts if text.isascii() and text.isdecimal() and len(text) <= 2]
    return bool(numbers) and len(numbers) >= (1 - SLIPS) * len(texts) and min(numbers) <= MAX_FIRST_NUMBER


def line_that_may_tell_apart(table: Table, columns: Mapping[str, Column]) -> Column | None:
    """Find an unread column of production lines in which one machine's name appears on several lines.

    A "Filler" on two lines is probably two machines. A tag such as "F-101" is one, wherever it is booked.
    """
    asset = columns.get("asset")
    if asset is None or "asset_number" in columns or _holds_tags(asset):
        return None
    for line in sorted(table.columns, key=_ends_in_line, reverse=True):
        if line in columns.values() or not _holds_lines(line):
            continue
        if not follows_from(table, line, source=asset):
            return line
    return None


def _holds_tags(asset: Column) -> bool:
    if "asset" in asset.spellings or "identifier" in asset.hints:
        return True
    numbered = sum(map(_has_a_digit, asset.sample))
    return numbered >= len(asset.sample) / 2 and not _counts_from_one(asset)


def _holds_lines(column: Column) -> bool:
    is_a_line = "line" in column.hints and "downtime" not in column.hints and not column.unit
    return is_a_line and 1 < len(set(column.sample)) <= MAX_LINES


def _ends_in_line(column: Column) -> bool:
    """A "Prod line" is likelier to be the line than a "Line link" is."""
    return "line" in HEADER_PHRASES.meanings_at_the_end_of(column.label)


def _take_asset_name(proposal: Proposal) -> None:
    asset = proposal.columns["asset"]
    assert asset is not None
    # SAP calls the column after the equipment "Description" too.
    described = [column for column in proposal.free if column.rank(HEADERS["log"]["description"]) == 0]
    if len(described) > 1:
        for column in described:
            if column.index == asset.index + 1:
                proposal.columns.setdefault("asset_name", column)
    proposal.take("asset_name")
    if "identifier" in asset.hints:
        proposal.take_first("asset_name", partial(_is_name_of, proposal, asset))


def _is_name_of(proposal: Proposal, asset: Column, column: Column) -> bool:
    if not column.holds_words or not (proposal.is_listed(column, "asset") or _is_about_the_machine(column)):
        return False
    is_a_place = proposal.is_listed(column, "location") or "identifier" in column.hints
    table = proposal.table
    return not is_a_place and follows_from(table, column, asset) and follows_from(table, asset, column)
