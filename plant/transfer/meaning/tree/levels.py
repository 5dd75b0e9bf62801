"""Tells groups from machines in a tree of locations, which has no column for that."""

from collections import defaultdict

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
    """True of "Pump room" and "Line 2"."""
    return _kind_of_name(text) == "places"


def is_a_place(row: AssetRow) -> bool:
    return row.is_classless or names_a_place(row.details.get("class") or row.details.get("name", ""))


def is_named_like_a_machine(row: AssetRow) -> bool:
    return _kind_of_name(row.details.get("name", "")) in ("machines", "components")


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
    kinds = [_kind_of_name(member.name) for member in members]
    has_components = kinds.count("components") > len(members) / 2
    # "Line 1 pump" over a motor and a seal is no line.
    if has_components and _has_word_of("machines", row.name) and not row.is_classless:
        return Level.MACHINE
    if is_a_place(row) or any(member.is_classless and names_a_place(member.name) for member in members):
        return Level.GROUP
    if has_components or (has_class and do_classes_tell):
        return Level.MACHINE
    # "Pump set" over three pumps is a group.
    has_machines = kinds.count("machines") + kinds.count("places") >= len(members) / 2
    return Level.MACHINE if is_named_like_a_machine(row) and not has_machines else Level.GROUP
