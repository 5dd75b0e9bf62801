"""Notices a new asset whose name may be another spelling of a known one, such as "P-01" beside "P1"."""

import difflib
import re
from collections import defaultdict
from typing import NamedTuple

from plant.assets.models import Asset
from plant.transfer.vocabulary import fold, words_of

# How alike two names must be, as `difflib` measures it from 0 to 1.
MIN_LIKENESS = 0.8
# In a name shorter than this, one other letter is no slip of the hand.
MIN_LETTERS_FOR_A_SLIP = 5
MAX_COMPARED = 300
# A single letter, a Roman number or a side at the end of a name.
_SUFFIX = re.compile(r"(?:(?<=[\d ])[^\W\d]|(?<= )(?:[ivx]+|left|right|kiri|kanan))$")


class _Group(NamedTuple):
    """Only names that agree in all this are compared. "Pump 1" and "Pump 2" are two pumps, and so are A and B."""

    # For a component, the key of the asset that it is part of.
    parent_key: str | None
    numbers: tuple[int, ...]
    suffix: tuple[str, ...]


class Spellings:
    """The names of the assets that are known so far."""

    def __init__(self) -> None:
        self._groups: dict[_Group, dict[str, Asset]] = defaultdict(dict)

    def add(self, name: str, asset: Asset, parent_key: str | None) -> None:
        self._groups[_group_of(name, parent_key)].setdefault(_simplified(name), asset)

    def asset_like(self, name: str, parent_key: str | None) -> Asset | None:
        """Find an asset whose name differs only in punctuation, in leading zeros or by a slip of the hand."""
        known = self._groups[_group_of(name, parent_key)]
        simplified = _simplified(name)
        if simplified in known:
            return known[simplified]
        if len(simplified) < MIN_LETTERS_FOR_A_SLIP or len(known) > MAX_COMPARED:
            return None
        closest = difflib.get_close_matches(simplified, known, 1, MIN_LIKENESS)
        return known[closest[0]] if closest else None


def _group_of(name: str, parent_key: str | None) -> _Group:
    numbers = [int(digits) for digits in re.findall(r"[0-9]+", name)]
    suffix = _SUFFIX.findall(" ".join(words_of(name)))
    return _Group(parent_key, tuple(numbers), tuple(suffix))


def _simplified(name: str) -> str:
    """Drop the case, the punctuation and the leading zeros.

    >>> _simplified("Pump P-007")
    'pumpp7'
    """
    return fold(re.sub(r"(?<![0-9])0+(?=[0-9])", "", name))
