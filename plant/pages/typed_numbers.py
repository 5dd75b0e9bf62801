"""Numbers as people type them into a form, with a decimal point or a decimal comma."""

import re

from django.utils.formats import get_format

# A whole number with the mark between its thousands, such as 1.234.567 or 12,500.
_THOUSANDS = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+", re.ASCII) for mark in ".,"}
_SPACE_BETWEEN_THOUSANDS = re.compile(r"(?<=\d)\s(?=\d{3}(?!\d))")


def as_typed(value: object) -> str:
    """A number with the decimal mark of the user's language, to be shown in a text box.

    >>> from django.utils import translation
    >>> with translation.override("id"):
    ...     as_typed(2.5)
    '2,5'
    """
    return str(value).replace(".", get_format("DECIMAL_SEPARATOR"))


def with_point(text: str, *, has_three_decimals: bool) -> str:
    """Rewrites a typed number so that Python can read it: with a decimal point, and no marks between thousands.

    >>> with_point("2,5", has_three_decimals=True), with_point("1.234,5", has_three_decimals=True)
    ('2.5', '1234.5')

    "1,250" has two possible meanings. In a field that never has three decimals, such as money, it is thousands.
    In other fields, the mark must be the decimal mark of the user's language. If it is not, the result has a
    question mark, so that the form refuses it and does not guess. In English:

    >>> with_point("1,250", has_three_decimals=False)
    '1250'
    >>> with_point("1.250", has_three_decimals=True), with_point("1,250", has_three_decimals=True)
    ('1.250', '1,250?')
    """
    text = _SPACE_BETWEEN_THOUSANDS.sub("", text.strip())
    if "." not in text and "," not in text:
        return text
    last_mark, other_mark = (",", ".") if text.rfind(",") > text.rfind(".") else (".", ",")

    if _THOUSANDS[last_mark].fullmatch(text):
        if text.count(last_mark) > 1 or not has_three_decimals:
            return text.replace(last_mark, "")
        if last_mark != get_format("DECIMAL_SEPARATOR"):
            return f"{text}?"

    whole, _mark, decimals = text.rpartition(last_mark)
    if _THOUSANDS[other_mark].fullmatch(whole):
        whole = whole.replace(other_mark, "")
    return f"{whole}.{decimals}"
