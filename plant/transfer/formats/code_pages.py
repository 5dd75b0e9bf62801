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
_COMMON_SIGN_CHANCE = 0.03
_NARROW_KATAKANA = 6e-3
_SIGN_CHANCE = 2e-3
_FOREIGN_LETTER = 1e-4
_ANYTHING_ELSE = 1e-6
_RARE_IDEOGRAPH = 5e-7
_NO_CHARACTER = 1e-10

# Each of these factors makes a word less likely.
_CAPITAL = 0.3
_BESIDE_LATIN = 0.05
_LONE_LETTER = 0.01
_ODD_NEIGHBOUR = 2e-3

_COMMON_SIGNS = "\xa0°º–’«»"  # noqa: RUF001
_SIGNS = _COMMON_SIGNS + "—‘“”„€£§±²³µ×·•…®©™½¼¾Øøª¿¡№、。・℃"  # noqa: RUF001
# These may stand between two letters.
_JOINING_SIGNS = "\xa0°º–—’´·×…"  # noqa: RUF001
_PHONETIC_SIGN = re.compile(rb"[\xc7-\xcd][\xa1-\xbf]")
# Bytes below 0x40 are ASCII in every code page. The others may be half of a character.
_WORD = re.compile(rb"[\x40-\xff]{1,240}")


@dataclass(frozen=True)
class Language:
    """One language of code_pages.toml, whose comments explain the fields."""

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

    @property
    def has_ideographs(self) -> bool:
        return bool(self.usual)


def likeliest_code_page(content: bytes) -> str:
    """The name of the encoding in which the bytes look most like words.

    >>> likeliest_code_page("Uszkodzone łożysko wału".encode("cp1250"))
    'cp1250'
    """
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
    """The commonest words that have a byte outside ASCII, each listed once."""
    lines = [line for line in content[:MAX_SAMPLE_BYTES].splitlines() if not line.isascii()]
    counts = Counter(word for word in _WORD.findall(b"\n".join(lines)) if not word.isascii())
    return [word for word, _count in counts.most_common(MAX_WORDS)]


def _is_mostly_utf8(words: list[bytes]) -> bool:
    """True for a UTF-8 file to which someone has added a few rows in another code page."""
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
    """The logarithm of the chance that this is a word of the language."""
    score = 0.0
    for before, character, after in zip(f" {word}", word, f"{word[1:]} ", strict=False):
        if character.isascii():
            # It is scored too, since another code page may take it for half of a character.
            score += math.log(1 / 26 if character.isalpha() else _SIGN_CHANCE)
        else:
            chance = _chance(character, language, code_page)
            score += math.log(chance * _fit(before, character, after, language))
    return score


def _chance(character: str, language: Language, code_page: str) -> float:
    """The chance of a character outside ASCII in a text of this language."""
    chance = language.chances.get(character) or language.chances.get(character.lower())
    if chance:
        return chance
    if character in _COMMON_SIGNS:
        return _COMMON_SIGN_CHANCE
    is_wide_ascii = unicodedata.east_asian_width(character) == "F"
    if character in _SIGNS or is_wide_ascii:
        return _SIGN_CHANCE
    if _is_no_character(character):
        return _NO_CHARACTER
    if not character.isalpha():
        return _ANYTHING_ELSE
    if not language.has_ideographs or _is_latin(character):
        return _FOREIGN_LETTER
    return _chance_of_ideograph(character, language, code_page)


def _is_no_character(character: str) -> bool:
    """True for a byte that could not be decoded, and for a control, private or unassigned code."""
    return character == "\ufffd" or unicodedata.category(character) in ("Cc", "Co", "Cn")


def _chance_of_ideograph(character: str, language: Language, code_page: str) -> float:
    if unicodedata.east_asian_width(character) == "H":
        return _NARROW_KATAKANA  # Old Japanese systems write narrow katakana.
    # Windows adds rare letters between the usual ones, so the national standard decides.
    standard = {"gb18030": "gb2312", "cp949": "euc_kr", "euc_jp": "cp932"}.get(code_page, code_page)
    code = character.encode(standard, "ignore")
    return language.unlisted if len(code) == 2 and code[0] in language.usual else _RARE_IDEOGRAPH


def _fit(before: str, character: str, after: str, language: Language) -> float:
    """How well a character outside ASCII fits between its neighbours. A perfect fit is 1."""
    if not character.isalpha() and character not in language.chances:
        return _fit_of_sign(before, character, after, language)
    return (
        _fit_of_case(before, character, after)
        * _fit_of_position(before, character, after, language)
        * _fit_of_script(before, character, after, language)
    )


def _fit_of_sign(before: str, sign: str, after: str, language: Language) -> float:
    """Few signs stand between two letters, except in languages that write no spaces."""
    if language.has_ideographs or sign in _JOINING_SIGNS:
        return 1
    return _ODD_NEIGHBOUR if before.isalpha() and after.isalpha() else 1


def _fit_of_case(before: str, letter: str, after: str) -> float:
    fit = 1.0
    # A word in capitals is not much rarer than one that starts with a capital.
    if letter.isupper() and not before.isupper():
        fit *= _CAPITAL
    is_capital_after_small = before.islower() and letter.isupper()
    is_small_before_capital = letter.islower() and after.isupper() and letter != "ß"
    if is_capital_after_small or is_small_before_capital:
        fit *= _ODD_NEIGHBOUR
    return fit


def _fit_of_position(before: str, letter: str, after: str, language: Language) -> float:
    """Some letters never start a word, and some only end one."""
    if letter in language.never_first and before == " ":
        return _ODD_NEIGHBOUR
    if letter in language.never_within and after.isalpha():
        return _ODD_NEIGHBOUR
    return 1


def _fit_of_script(before: str, letter: str, after: str, language: Language) -> float:
    """Accented letters are scattered among ASCII ones, while the letters of other scripts stay together."""
    is_beside_ascii = _is_ascii_letter(before) or _is_ascii_letter(after)
    is_alone = before == after == " "
    if _is_accented_letter(letter, language):
        return 1 if is_beside_ascii or is_alone else language.share
    if language.has_ideographs:
        return _BESIDE_LATIN if is_beside_ascii else 1
    if is_beside_ascii:
        return _ODD_NEIGHBOUR
    return _LONE_LETTER if is_alone else 1


def _is_accented_letter(letter: str, language: Language) -> bool:
    return language.is_latin or (language.has_ideographs and _is_latin(letter))


def _is_latin(character: str) -> bool:
    return character < "\N{MODIFIER LETTER SMALL H}"


def _is_ascii_letter(character: str) -> bool:
    return character.isascii() and character.isalpha()
