"""A tree from functional-location codes, in which 2200-10-01 is part of 2200-10."""

import re
from collections import defaultdict
from collections.abc import Iterable

from django.utils.translation import gettext as _

from plant.assets.models import Level
from plant.assets.names import key_of
from plant.assets.services.tree import LEVELS_UNDER
from plant.transfer.choices import Findings, quoted

from .asset_rows import AssetRow
from .levels import is_a_place, is_named_like_a_machine

# Under a header that does not say "functional location", this share of the tags must be in the tree.
MIN_SHARE_IN_TREE = 0.7
# Without separators, a level adds at least this many characters. P10 is no part of P1.
MIN_STEP = 2
MAX_CODE_LENGTH = 200
_SEPARATOR = re.compile(r"(?<=[^\W_])[\W_]+(?=[^\W_])")
_UNUSED_LEVELS = re.compile(r"(?:[\W_]0+)+$")
_ORDINARY_TAG = re.compile(r"(?:\d{1,3}[\W_]?)?[^\W\d_]{1,4}[\W_]?\d{2,}[^\W\d_]?")


class Codes:
    """Finds the nearest code above another, among those that it is given. A level between may be missing."""

    def __init__(self, tags: Iterable[str], *, has_separators: bool = True) -> None:
        self._has_separators = has_separators
        self._tags = {key_of(tag): tag for tag in tags}
        # Some plants fill the levels that a code does not use with zeros, as in 2200-10-00.
        for key, tag in list(self._tags.items()):
            self._tags.setdefault(_UNUSED_LEVELS.sub("", key[:MAX_CODE_LENGTH]), tag)

    def above(self, tag: str) -> str:
        """The tag of the nearest code above this one, or "".

        >>> Codes(["2200", "2200-10"]).above("2200-10-01-05")
        '2200-10'
        """
        for beginning in beginnings_of(key_of(tag), has_separators=self._has_separators):
            found = self._tags.get(beginning)
            if found and key_of(found) != key_of(tag):
                return found
        return ""


def beginnings_of(code: str, *, has_separators: bool = True) -> list[str]:
    """The codes that could be above this one, with the longest first.

    >>> beginnings_of("2200-10-01")
    ['2200-10', '2200']
    """
    code = code[:MAX_CODE_LENGTH]
    if has_separators:
        ends = [found.start() for found in _SEPARATOR.finditer(code)]
    else:
        ends = list(range(1, len(code) - MIN_STEP + 1))
    return [code[:end] for end in reversed(ends)]


def link_locations(rows: list[AssetRow], stored_tags: Iterable[str], findings: Findings) -> None:
    """Puts each functional location under the one that its code begins with, which may be a stored one."""
    tags = [row.tag for row in rows]
    parents = _parents(rows, Codes([*stored_tags, *tags]))
    if not parents and not any(_ORDINARY_TAG.fullmatch(tag) for tag in tags):
        parents = _parents(rows, Codes(tags, has_separators=False))
    _link(rows, parents, findings)


def link_if_a_tree(rows: list[AssetRow], findings: Findings) -> bool:
    """Links the rows by their tags if those clearly form a tree, and returns whether they do.

    They may as well be ordinary tags, where P-101-A is a sister of P-101 and not a part of it.
    """
    parents = _parents(rows, Codes(row.tag for row in rows))
    if not parents:
        return False
    if _is_evidently_a_tree(rows, parents):
        _link(rows, parents, findings)
        return True
    remark = _(
        "%(tag)s begins with the tag %(parent)s, but is not taken as part of it. If it is, add a parent column."
    )
    findings.remark(remark % _example(rows, parents))
    return False


def known_keys(rows: list[AssetRow], stored_tags: list[str]) -> set[str]:
    """The keys of the assets that are in the file or stored."""
    return {row.key for row in rows} | set(map(key_of, stored_tags))


def groups_for_locations(rows: list[AssetRow], stored_tags: list[str], *, are_codes: bool) -> list[AssetRow]:
    """Puts equipment under its location. Returns a group for each location that is neither a row nor stored."""
    known = known_keys(rows, stored_tags)
    groups: dict[str, AssetRow] = {}
    for row in rows:
        key = key_of(row.location)
        if not row.location or row.parent or key == row.key:
            continue
        row.place_under(row.location)
        if key not in known and key not in groups:
            groups[key] = AssetRow(
                row.row, row.site, row.location, likely_level=Level.GROUP, likely_name=row.location_name
            )
    if are_codes:
        return _linked_by_codes(list(groups.values()), stored_tags, known)
    return list(groups.values())


def _linked_by_codes(groups: list[AssetRow], stored_tags: list[str], known: set[str]) -> list[AssetRow]:
    """Puts new locations under each other or under stored ones. If none fits a stored one, it adds levels above."""
    stored_codes = Codes(stored_tags)
    if not any(stored_codes.above(group.key) for group in groups):
        groups = [*_shared_beginnings(groups, known), *groups]
    codes = Codes(stored_tags + [group.tag for group in groups])
    for group in groups:
        above = codes.above(group.tag)
        if above:
            group.place_under(above)
    return groups


def _shared_beginnings(locations: list[AssetRow], known: set[str]) -> list[AssetRow]:
    """A group for each level that holds several locations, such as WORKS-UTL, but not for one that holds all."""
    under = defaultdict(list)
    branches = defaultdict(set)
    for location in locations:
        below = location.tag
        # A first level alone, such as the P of P-101, is not a location.
        for beginning in beginnings_of(location.tag)[:-1]:
            under[beginning].append(location)
            branches[beginning].add(below)
            below = beginning
    taken = known | {location.key for location in locations}
    groups = []
    for tag, held in under.items():
        if len(branches[tag]) > 1 and len(held) < len(locations) and key_of(tag) not in taken:
            taken.add(key_of(tag))
            groups.append(AssetRow(held[0].row, held[0].site, tag, likely_level=Level.GROUP))
    return groups


def _parents(rows: list[AssetRow], codes: Codes) -> dict[str, str]:
    """The tag of the parent that each row's code gives, by the row's key. Rows that have a parent are left out."""
    levels = {row.key: row.level for row in rows}
    parents = {}
    for row in rows:
        above = "" if row.parent or row.level == Level.SITE else codes.above(row.tag)
        level_above = levels.get(key_of(above))
        contradicts_levels = row.level and level_above and row.level not in LEVELS_UNDER[level_above]
        if above and not contradicts_levels:
            parents[row.key] = above
    return parents


def _is_evidently_a_tree(rows: list[AssetRow], parents: dict[str, str]) -> bool:
    """Most rows must be in the tree. Its tops must be places, or it must have three levels and no machine on top."""
    parent_keys = set(map(key_of, parents.values()))
    if len(parent_keys | parents.keys()) < MIN_SHARE_IN_TREE * len(rows):
        return False
    top_keys = parent_keys - parents.keys()
    tops = [row for row in rows if row.key in top_keys]
    if sum(map(_is_clearly_a_place, tops)) > len(tops) / 2:
        return True
    has_three_levels = not parent_keys.isdisjoint(parents)
    return has_three_levels and not any(map(_seems_a_machine, tops))


def _seems_a_machine(row: AssetRow) -> bool:
    return bool(_ORDINARY_TAG.fullmatch(row.tag)) or is_named_like_a_machine(row)


def _is_clearly_a_place(row: AssetRow) -> bool:
    if row.level:
        return row.level in (Level.SITE, Level.GROUP)
    return is_a_place(row) and not _ORDINARY_TAG.fullmatch(row.tag)


def _link(rows: list[AssetRow], parents: dict[str, str], findings: Findings) -> None:
    if not parents:
        return
    remark = _("The tree is built from the codes. For example, %(tag)s is part of %(parent)s.")
    findings.remark(remark % _example(rows, parents))
    for row in rows:
        if row.key in parents:
            row.place_under(parents[row.key])


def _example(rows: list[AssetRow], parents: dict[str, str]) -> dict[str, str]:
    row = next(row for row in rows if row.key in parents)
    return {"tag": quoted(row.tag), "parent": quoted(parents[row.key])}
