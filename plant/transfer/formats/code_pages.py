"""Tells which code page a text file is in, where the file does not say.

The bytes are read in each code page, and each reading is scored as text of each language that uses it. The
score is the logarithm of a rough probability, so that readings in different scripts can be compared. General
detectors need a page of text, but a log may have only a few words outside ASCII.
"""

import functools
import math
import re
import tomllib
import unicodedata
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

WESTERN = "cp1252"
MAX_SAMPLE_BYTES = 2_000_000
MAX_WORDS = 200
MAX_BYTES_BY_CHANCE = 50_000

# Rough chances of a character that is not among a language's listed letters.
_SIGN, _FOREIGN_LETTER, _ANYTHING_ELSE, _NO_CHARACTER = 2e-3, 1e-4, 1e-6, 1e-10
_COMMON_SIGN = 0.03
_NARROW_KATAKANA, _RARE_IDEOGRAPH = 6e-3, 5e-7
# How much less likely these make a word.
_CAPITAL, _ODD_NEIGHBOUR, _LONE_LETTER, _BESIDE_LATIN = 0.3, 2e-3, 0.01, 0.05
_COMMON_SIGNS = "\xa0°º–’«»"  # noqa: RUF001
_SIGNS = _COMMON_SIGNS + "—‘“”„€£§±²³µ×·•…®©™½¼¾Øøª¿¡№、。・℃"  # noqa: RUF001
# These may stand between two letters.
_JOINING_SIGNS = "\xa0°º–—’´·×…"  # noqa: RUF001
_PHONETIC_SIGN = re.compile(rb"[\xc7-\xcd][\xa1-\xbf]")
# Bytes below 0x40 are ASCII in every code page. The others may be half of a character.
_WORD = re.compile(rb"[\x40-\xff]{1,240}")


@dataclass(frozen=True)
class Language:
    code_pages: dict[str, float]
    # The chance of each listed letter, among those outside ASCII.
    chances: dict[str, float]
    share: float
    usual: range
    unlisted: float
    never_first: str
    never_within: str

    @property
    def is_latin(self) -> bool:
        return self.share < 1


def likeliest_code_page(content: bytes) -> str:
    words = _words_outside_ascii(content)
    if content.startswith(b"\xef\xbb\xbf") or not words or _is_mostly_utf8(words):
        return "utf-8"
    scores: dict[str, float] = {}
    for language in _languages():
        for code_page, weight in language.code_pages.items():
            score = math.log(weight)
            for word in words:
                score += _score(word.decode(code_page, "replace"), language, code_page)
            scores[code_page] = max(score, scores.get(code_page, -math.inf))
    return max(scores, key=scores.__getitem__)


def is_chinese_that_passes_for_utf8(content: bytes) -> bool:
    """A few Chinese words can be valid UTF-8 by chance. They then read as phonetic signs, as in "ˮ±Ã"."""
    if len(content) > MAX_BYTES_BY_CHANCE or not _PHONETIC_SIGN.search(content):
        return False
    [chinese] = [language for language in _languages() if "gb18030" in language.code_pages]
    text = content.decode("gb18030", "replace")
    return all(character.isascii() or character in chinese.chances for character in text)


def _words_outside_ascii(content: bytes) -> list[bytes]:
    """The commonest, each once."""
    lines = [line for line in content[:MAX_SAMPLE_BYTES].splitlines() if not line.isascii()]
    counts = Counter(word for word in _WORD.findall(b"\n".join(lines)) if not word.isascii())
    return [word for word, _count in counts.most_common(MAX_WORDS)]


def _is_mostly_utf8(words: list[bytes]) -> bool:
    """Someone has added a few rows in another program."""
    known = set(_SIGNS)
    for language in _languages():
        known.update(language.chances)
    valid = 0
    for word in words:
        text = word.decode(errors="replace").lower()
        letters = [letter for letter in text if not letter.isascii()]
        # By chance, a short word in another code page can be UTF-8 too, but of odd letters.
        if "\ufffd" not in text and 2 * len(known.intersection(letters)) >= len(set(letters)):
            valid += 1
    return valid >= len(words) / 2


@functools.cache
def _languages() -> list[Language]:
    listed = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
    languages = []
    for about in listed.values():
        letters = list(dict.fromkeys("".join(about["letters"].split())))
        # Zipf's law, flattened at the top.
        weights = [(rank + 1 + len(letters) / 3) ** -2 for rank in range(len(letters))]
        total = sum(weights)
        first, last = about.get("usual", (0, -1))
        languages.append(
            Language(
                code_pages=about["code_pages"],
                chances={letter: weight / total for letter, weight in zip(letters, weights, strict=True)},
                share=about["share"],
                usual=range(first, last + 1),
                unlisted=about.get("unlisted", 0),
                never_first=about.get("never_first", ""),
                never_within=about.get("never_within", ""),
            )
        )
    return languages


def _score(word: str, language: Language, code_page: str) -> float:
    score = 0.0
    for before, character, after in zip(f" {word}", word, f"{word[1:]} ", strict=False):
        if character.isascii():
            # It is scored too, since another code page may take it for half of a character.
            score += math.log(1 / 26 if character.isalpha() else _SIGN)
        else:
            score += math.log(
                _chance(character, language, code_page) * _fit(before, character, after, language)
            )
    return score


def _chance(character: str, language: Language, code_page: str) -> float:
    if chance := language.chances.get(character) or language.chances.get(character.lower()):
        return chance
    if character in _COMMON_SIGNS:
        return _COMMON_SIGN
    is_wide_ascii = unicodedata.east_asian_width(character) == "F"
    if character in _SIGNS or is_wide_ascii:
        return _SIGN
    if character == "\ufffd" or unicodedata.category(character) in ("Cc", "Co", "Cn"):
        return _NO_CHARACTER
    if not character.isalpha():
        return _ANYTHING_ELSE
    if not language.usual or _is_latin(character):
        return _FOREIGN_LETTER
    return _chance_of_ideograph(character, language, code_page)


def _chance_of_ideograph(character: str, language: Language, code_page: str) -> float:
    if unicodedata.east_asian_width(character) == "H":
        return _NARROW_KATAKANA  # Old Japanese systems write narrow katakana.
    # Windows adds rare letters between the usual ones, so the national standard decides.
    standard = {"gb18030": "gb2312", "cp949": "euc_kr", "euc_jp": "cp932"}.get(code_page, code_page)
    code = character.encode(standard, "ignore")
    return language.unlisted if len(code) == 2 and code[0] in language.usual else _RARE_IDEOGRAPH


def _fit(before: str, character: str, after: str, language: Language) -> float:
    """How well a character outside ASCII fits between its neighbours."""
    if not character.isalpha() and character not in language.chances:
        is_within = before.isalpha() and after.isalpha()
        return _ODD_NEIGHBOUR if is_within and not language.usual and character not in _JOINING_SIGNS else 1
    # A word in capitals is not much rarer than one that starts with a capital.
    fit = _CAPITAL if character.isupper() and not before.isupper() else 1
    if (before.islower() and character.isupper()) or (character.islower() and after.isupper()):
        fit *= _ODD_NEIGHBOUR if character != "ß" else 1
    if (character in language.never_first and before == " ") or (
        character in language.never_within and after.isalpha()
    ):
        fit *= _ODD_NEIGHBOUR
    is_beside_plain = _is_plain(before) or _is_plain(after)
    is_alone = before == after == " "
    if language.is_latin or (language.usual and _is_latin(character)):
        # Accents are scattered among plain letters, and seldom come in a row.
        return fit if is_beside_plain or is_alone else fit * language.share
    if is_beside_plain:
        return fit * (_BESIDE_LATIN if language.usual else _ODD_NEIGHBOUR)
    return fit * _LONE_LETTER if is_alone and not language.usual else fit


def _is_latin(character: str) -> bool:
    return character < "\N{MODIFIER LETTER SMALL H}"


def _is_plain(character: str) -> bool:
    return character.isascii() and character.isalpha()
