"""Finds listed phrases inside a longer text, such as "breakdown" in "KNIFE UNIT BREAKDOWN"."""

import functools
import re
import tomllib
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

from . import words_of

# Thai, Korean, Japanese and Chinese join their words without spaces.
_UNSPACED = re.compile("[\u0e00-\u0e7f\u1100-\u11ff\u3040-\u9fff]")


class _Phrase(NamedTuple):
    spelled: str
    meaning: str
    # Whether it also stands for every longer word that begins with it.
    is_stem: bool


class _Found(NamedTuple):
    """Where a phrase starts and ends in a text."""

    start: int
    end: int
    meaning: str

    def is_inside(self, other: "_Found") -> bool:
        """Tell whether it is part of a longer phrase."""
        is_same_place = (self.start, self.end) == (other.start, other.end)
        return other.start <= self.start and self.end <= other.end and not is_same_place


class Phrases:
    """One section of a word list. A phrase that ends in * stands for every word that begins with it.

    >>> sorted(Phrases("log.toml", "header_phrases").meanings_in("Finished by"))
    ['end', 'people']
    """

    def __init__(self, file: str, section: str) -> None:
        # By a phrase's first two letters, which makes a search quick.
        self._by_beginning: dict[str, list[_Phrase]] = defaultdict(list)
        self._unspaced: list[_Phrase] = []
        for meaning, listed in _sections_of(file)[section].items():
            for written in listed.split("|"):
                phrase = _Phrase(_spelled(written), meaning, is_stem=written.strip().endswith("*"))
                if _UNSPACED.search(phrase.spelled):
                    self._unspaced.append(phrase)
                else:
                    self._by_beginning[phrase.spelled[:2]].append(phrase)

    def meanings_in(self, text: str) -> set[str]:
        """Give the meanings of all the phrases in the text."""
        return {found.meaning for found in self._find(text)}

    def meanings_at_the_end_of(self, text: str) -> set[str]:
        """Give the meanings of the phrases that reach into the text's last word."""
        start_of_last_word = _spelled(text).rfind(" ") + 1
        return {found.meaning for found in self._find(text) if found.end > start_of_last_word}

    def meanings_of_whole(self, text: str) -> set[str]:
        """Give the meanings of the phrases that are the whole text."""
        whole = (0, len(_spelled(text)))
        return {found.meaning for found in self._find(text) if (found.start, found.end) == whole}

    def main_meanings_in(self, text: str) -> set[str]:
        """Leave out a phrase that is part of a longer one, so that "power failure" is not also "failure"."""
        all_found = self._find(text)
        meanings = set()
        for found in all_found:
            if not any(map(found.is_inside, all_found)):
                meanings.add(found.meaning)
        return meanings

    def _find(self, text: str) -> list[_Found]:
        spelled = _spelled(text)
        found = []
        start = 0
        for word in spelled.split():
            for phrase, meaning, is_stem in self._by_beginning.get(word[:2], ()):
                if not spelled.startswith(phrase, start):
                    continue
                end = start + len(phrase)
                ends_a_word = spelled[end : end + 1] in ("", " ")
                if is_stem or ends_a_word:
                    found.append(_Found(start, end, meaning))
            start += len(word) + 1
        if not spelled.isascii():
            found += self._find_unspaced(spelled)
        return found

    def _find_unspaced(self, spelled: str) -> list[_Found]:
        found = []
        for phrase in self._unspaced:
            start = spelled.find(phrase.spelled)
            if start >= 0:
                found.append(_Found(start, start + len(phrase.spelled), phrase.meaning))
        return found


@functools.cache
def _sections_of(file: str) -> dict[str, dict[str, str]]:
    return tomllib.loads((Path(__file__).parent / file).read_text(encoding="utf-8"))


def _spelled(text: str) -> str:
    """Give the text's folded words with one space between them. Turkish has two kinds of i, which count as one."""
    return " ".join(words_of(text)).replace("\N{LATIN SMALL LETTER DOTLESS I}", "i")
