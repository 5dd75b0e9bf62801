"""Finds listed phrases inside a longer text, such as "breakdown" in "KNIFE UNIT BREAKDOWN"."""

import functools
import re
import tomllib
from collections import defaultdict
from pathlib import Path

from . import words_of

# Thai, Korean, Japanese and Chinese join their words without spaces.
_UNSPACED = re.compile("[\u0e00-\u0e7f\u1100-\u11ff\u3040-\u9fff]")


class Phrases:
    """One section of a word list. A phrase that ends in * stands for every word that begins so."""

    def __init__(self, file: str, section: str) -> None:
        # By a phrase's first two letters, which makes a search quick.
        self._by_beginning: dict[str, list[tuple[str, bool, str]]] = defaultdict(list)
        self._unspaced: list[tuple[str, str]] = []
        for meaning, listed in _sections_of(file)[section].items():
            for phrase in listed.split("|"):
                spelled = _spelled(phrase)
                if _UNSPACED.search(spelled):
                    self._unspaced.append((spelled, meaning))
                else:
                    self._by_beginning[spelled[:2]].append((spelled, phrase.strip().endswith("*"), meaning))

    def meanings_in(self, text: str) -> set[str]:
        """Of all the phrases in the text."""
        return {meaning for _start, _end, meaning in self._found(text)}

    def meanings_at_the_end_of(self, text: str) -> set[str]:
        length = len(_spelled(text))
        last_word = length - len(_spelled(text).rpartition(" ")[2])
        return {meaning for _start, end, meaning in self._found(text) if end > last_word}

    def meanings_of_whole(self, text: str) -> set[str]:
        whole = (0, len(_spelled(text)))
        return {meaning for start, end, meaning in self._found(text) if (start, end) == whole}

    def main_meanings_in(self, text: str) -> set[str]:
        """Leaves out a phrase that is part of a longer one, so that "power failure" is not also "failure"."""
        found = self._found(text)
        meanings = set()
        for start, end, meaning in found:
            around = [last - first for first, last, _meaning in found if first <= start and end <= last]
            if max(around) == end - start:
                meanings.add(meaning)
        return meanings

    def _found(self, text: str) -> list[tuple[int, int, str]]:
        """Where each phrase starts and ends, with its meaning."""
        spelled = _spelled(text)
        found = []
        start = 0
        for word in spelled.split():
            for phrase, is_stem, meaning in self._by_beginning.get(word[:2], ()):
                end = start + len(phrase)
                if spelled.startswith(phrase, start) and (is_stem or spelled[end : end + 1] in ("", " ")):
                    found.append((start, end, meaning))
            start += len(word) + 1
        if not spelled.isascii():
            for phrase, meaning in self._unspaced:
                if (start := spelled.find(phrase)) >= 0:
                    found.append((start, start + len(phrase), meaning))
        return found


@functools.cache
def _sections_of(file: str) -> dict[str, dict[str, str]]:
    return tomllib.loads((Path(__file__).parent / file).read_text(encoding="utf-8"))


def _spelled(text: str) -> str:
    return " ".join(words_of(text)).replace("\N{LATIN SMALL LETTER DOTLESS I}", "i")
