"""Tells groups from machines in a tree of locations, which has no column for that."""

from collections import defaultdict

from plant.assets.models import Level
from plant.assets.names import key_of
from plant.transfer.vocabulary import WORDS, words_of

from .asset_rows import AssetRow


def _first_telling_word(text: str) -> str:
    """Which list the text's words are in: "places", "components", "machines" or none."""
    words = {word.rstrip("0123456789") for word in words_of(text)}
    for name in ("places", "components", "machines"):
        if not words.isdisjoint(WORDS[name]):
            return name
    return ""


def names_a_place(text: str) -> bool:
    """True of "Pump room" and "Line 2"."""
    return _first_telling_word(text) == "places"


def is_a_place(row: AssetRow) -> bool:
    return row.is_classless or names_a_place(row.details.get("class") or row.details.get("name", ""))


def is_named_like_a_machine(row: AssetRow) -> bool:
    return _first_telling_word(row.details.get("name", "")) in ("machines", "components")


def infer_levels(rows: list[AssetRow]) -> None:
    """Whatever stands under a machine becomes a component when it is stored."""
    members = defaultdict(list)
    for row in rows:
        members[key_of(row.parent)].append(row)
    # A class tells equipment from places only in a list that leaves some rows without one.
    classed = [row for row in rows if "class" in row.details and not is_a_place(row)]
    do_classes_tell = 0 < len(classed) < len(rows)
    for row in rows:
        row.likely_level = row.likely_level or _level_of(
            row, members[row.key], do_classes_tell=do_classes_tell
        )


def _level_of(row: AssetRow, members: list[AssetRow], *, do_classes_tell: bool) -> str:
    has_class = "class" in row.details
    if not members:
        is_empty_place = do_classes_tell and not has_class and names_a_place(row.name)
        return Level.GROUP if is_empty_place else Level.MACHINE
    if is_a_place(row) or any(member.is_classless and names_a_place(member.name) for member in members):
        return Level.GROUP
    if has_class and do_classes_tell:
        return Level.MACHINE
    kinds = [_first_telling_word(member.name) for member in members]
    # "Pumps" over three pumps is a group. "Feed pump" over a motor and a seal is a machine.
    if kinds.count("components") > len(members) / 2:
        return Level.MACHINE
    if is_named_like_a_machine(row) and kinds.count("machines") + kinds.count("places") < len(members) / 2:
        return Level.MACHINE
    return Level.GROUP
