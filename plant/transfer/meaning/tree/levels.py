"""Tells groups from machines in a tree of locations, which has no column for that."""

from collections import Counter, defaultdict

from plant.assets.models import Level
from plant.assets.names import key_of
from plant.transfer.vocabulary import WORDS, words_of

from .asset_rows import AssetRow


def _kind_of_name(text: str) -> str:
    """Which list the text's words are in: "places", "components", "machines" or none."""
    for kind in ("places", "components", "machines"):
        if _has_word_of(kind, text):
            return kind
    return ""


def _has_word_of(kind: str, text: str) -> bool:
    return any(word.rstrip("0123456789") in WORDS[kind] for word in words_of(text))


def names_a_place(text: str) -> bool:
    """Whether a name is that of a place, and not of a machine.

    >>> names_a_place("Pump room"), names_a_place("Feed pump")
    (True, False)
    """
    return _kind_of_name(text) == "places"


def is_a_place(row: AssetRow) -> bool:
    """Whether the row's class, or else its name, shows it to be a place."""
    return row.is_classless or names_a_place(row.details.get("class") or row.details.get("name", ""))


def is_named_like_a_machine(row: AssetRow) -> bool:
    return _kind_of_name(row.details.get("name", "")) in ("machines", "components")


def infer_levels(rows: list[AssetRow]) -> None:
    """Gives each row the likely level of group or machine. What stands under a machine is stored as a component."""
    members = defaultdict(list)
    for row in rows:
        members[key_of(row.parent)].append(row)
    # A class tells equipment from places only in a list that leaves some rows without one.
    classed = [row for row in rows if "class" in row.details and not is_a_place(row)]
    do_classes_tell = 0 < len(classed) < len(rows)
    for row in rows:
        if not row.likely_level:
            is_machine = _is_a_machine(row, members[row.key], do_classes_tell=do_classes_tell)
            row.likely_level = Level.MACHINE if is_machine else Level.GROUP


def _is_a_machine(row: AssetRow, members: list[AssetRow], *, do_classes_tell: bool) -> bool:
    if members:
        return _is_a_machine_with_members(row, members, do_classes_tell=do_classes_tell)
    is_empty_place = do_classes_tell and "class" not in row.details and names_a_place(row.name)
    return not is_empty_place


def _is_a_machine_with_members(row: AssetRow, members: list[AssetRow], *, do_classes_tell: bool) -> bool:
    kinds = Counter(_kind_of_name(member.name) for member in members)
    has_components = kinds["components"] > len(members) / 2
    # "Line 1 pump" over a motor and a seal is not a line.
    if has_components and _is_called_a_machine(row):
        return True
    if is_a_place(row) or any(map(_is_a_classless_place, members)):
        return False
    if has_components or (do_classes_tell and "class" in row.details):
        return True
    # "Pump set" over three pumps is a group.
    has_machines = kinds["machines"] + kinds["places"] >= len(members) / 2
    return is_named_like_a_machine(row) and not has_machines


def _is_called_a_machine(row: AssetRow) -> bool:
    """Whether its name has a word for a machine, even beside a word for a place."""
    return _has_word_of("machines", row.name) and not row.is_classless


def _is_a_classless_place(row: AssetRow) -> bool:
    return row.is_classless and names_a_place(row.name)
