"""Numbers and dates as pages show them: in the user's language, with their unit, and sensibly rounded.

A missing value is shown as a dash. A number and its unit are joined by a no-break space, which is `\\xa0` in
the examples. Most of these functions are also template filters: see `tags`.
"""

import functools
import math
from collections.abc import Callable
from datetime import date, datetime, timedelta, tzinfo
from decimal import Decimal

from django.utils import numberformat
from django.utils.formats import date_format, get_format, number_format
from django.utils.translation import get_language
from django.utils.translation import gettext as _

NOTHING = "–"
MAX_DECIMALS = 12
Number = float | Decimal


def number(value: Number | None, digits: int = 3) -> str:
    """A number with `digits` significant figures. The digits before the decimal mark are all kept.

    >>> number(3.14159), number(0.012345), number(12345.6)
    ('3.14', '0.0123', '12,346')
    """
    if value is None or not math.isfinite(value):
        return NOTHING
    decimals = 0
    if value != 0:
        exponent = math.floor(math.log10(abs(float(value))))
        decimals = min(max(digits - 1 - exponent, 0), MAX_DECIMALS)
    return exact(Decimal(f"{value:.{decimals}f}"))


def exact(value: Number) -> str:
    """A number with all its digits, and with no zeros at the end of its decimals.

    >>> exact(1234567), exact(Decimal("2.500"))
    ('1,234,567', '2.5')
    """
    # Adding zero turns 1E+3 into 1000, and -0 into 0.
    plain = Decimal(str(value)).normalize() + 0
    return _number_writer(get_language())(plain)


@functools.cache
def _number_writer(language: str | None) -> Callable[[Decimal], str]:
    """As Django's `number_format`, which looks up the separators again for each of a page's hundreds of numbers."""
    return functools.partial(
        numberformat.format,
        decimal_sep=get_format("DECIMAL_SEPARATOR", language),
        grouping=get_format("NUMBER_GROUPING", language),
        thousand_sep=get_format("THOUSAND_SEPARATOR", language),
        force_grouping=True,
    )


def rough(value: float, digits: int = 3) -> float:
    """Rounds an estimate to `digits` significant figures, so that it does not look exact.

    >>> rough(1243.7)
    1240.0
    """
    return float(f"{value:.{digits}g}")


def hours(value: Number | None) -> str:
    r"""A measured time. The longer it is, the fewer decimals it has.

    >>> hours(16.1667), hours(123.45678), hours(26280.4)
    ('16.17\xa0h', '123.5\xa0h', '26,280\xa0h')
    """
    if value is None:
        return NOTHING
    rounded = round(float(value), _decimals_for_hours(value))
    return _("%(number)s\N{NO-BREAK SPACE}h") % {"number": exact(rounded)}


def _decimals_for_hours(value: Number) -> int:
    if value < 100:
        return 2
    if value < 1000:
        return 1
    return 0


def about_hours(value: float | None) -> str:
    r"""An estimated time, with three significant figures.

    >>> about_hours(1243.7)
    '1,240\xa0h'
    """
    if value is None or not math.isfinite(value):
        return NOTHING
    return _("%(number)s\N{NO-BREAK SPACE}h") % {"number": exact(rough(value))}


def percent(share: float | None) -> str:
    """A share as a whole percentage. It says 0% or 100% only when that is exactly true.

    >>> percent(0.256), percent(0.001), percent(0.999), percent(1)
    ('26%', '<1%', '>99%', '100%')
    """
    if share is None:
        return NOTHING
    if 0 < share < 0.005:
        return "<1%"
    if 0.995 <= share < 1:
        return ">99%"
    return f"{round(100 * share)}%"


def change(share: float | None) -> str:
    """A rise or a fall as a whole percentage, with its sign.

    >>> change(0.123), change(0.001)
    ('+12%', '0%')
    """
    if share is None or not math.isfinite(share):
        return NOTHING
    percentage = round(100 * share)
    if percentage == 0:
        return "0%"
    sign = "+" if percentage > 0 else "\N{MINUS SIGN}"
    return f"{sign}{exact(abs(percentage))}%"


def fine_percent(share: float | None, more_places: int = 0) -> str:
    """A percentage with decimals. It is for availability, where the distance from 100% is what matters.

    >>> fine_percent(0.9512), fine_percent(0.99512), fine_percent(0.999999)
    ('95.1%', '99.51%', '>99.99%')
    """
    if share is None:
        return NOTHING
    decimals = (1 if share < 0.99 else 2) + more_places
    percentage = round(100 * share, decimals)
    if share < 1 and percentage == 100:
        just_under_100 = round(100 - 10**-decimals, decimals)
        return f">{exact(just_under_100)}%"
    return f"{exact(percentage)}%"


def with_currency(figure: str, currency: str) -> str:
    """Puts the currency code, if there is one, before a formatted amount."""
    return f"{currency}\N{NO-BREAK SPACE}{figure}" if currency else figure


def money(amount: Number | None, currency: str = "") -> str:
    r"""An amount of money. It has two decimals, unless it is a whole number or at least 1,000.

    >>> money(12.5, "EUR"), money(12), money(1234.56)
    ('EUR\xa012.50', '12', '1,235')
    """
    if amount is None:
        return NOTHING
    decimals = 0 if abs(float(amount)) >= 1000 or amount == int(amount) else 2
    figure = number_format(Decimal(f"{amount:.{decimals}f}"), decimal_pos=decimals, force_grouping=True)
    return with_currency(figure, currency)


def about_money(amount: Number | None, currency: str = "") -> str:
    """An estimated amount. From one million up, it is given in millions or billions.

    >>> about_money(12_345_678)
    '12.35 million'
    """
    if amount is None or abs(float(amount)) < 1e6:
        return money(amount, currency)
    rounded = rough(float(amount), 4)
    if abs(rounded) >= 1e9:
        figure = _("%(number)s billion") % {"number": exact(rough(rounded / 1e9, 4))}
    else:
        figure = _("%(number)s million") % {"number": exact(rough(rounded / 1e6, 4))}
    return with_currency(figure, currency)


def rough_money(amount: float | None, currency: str = "") -> str:
    """A very uncertain amount, with two significant figures.

    >>> rough_money(12_345)
    '12,000'
    """
    if amount:
        amount = rough(amount, 2)
    return about_money(amount, currency)


def day(value: date | None, zone: tzinfo | None = None) -> str:
    """A date. For an instant, it is the date in the time zone `zone`.

    >>> day(date(2024, 3, 1))
    '1 Mar 2024'
    """
    if value is None:
        return NOTHING
    if isinstance(value, datetime):
        value = value.astimezone(zone)
    return date_format(value, "j M Y")


def moment(value: datetime | None, zone: tzinfo) -> str:
    """An instant, as the date and the clock time in the time zone `zone`.

    >>> from zoneinfo import ZoneInfo
    >>> moment(datetime.fromisoformat("2024-03-01T20:30Z"), ZoneInfo("Asia/Jakarta"))
    '2 Mar 2024, 03:30'
    """
    if value is None:
        return NOTHING
    return date_format(value.astimezone(zone), "j M Y, H:i")


def spelled_out(iso: str) -> str:
    """An ISO date or clock time with the month's name, so that a reader notices if day and month are swapped.

    >>> spelled_out("2024-03-01"), spelled_out("2024-03-01T08:30")
    ('1 Mar 2024', '1 Mar 2024, 08:30')
    """
    date_part, time_part = iso[:10], iso[11:]
    shown = day(date.fromisoformat(date_part))
    return f"{shown}, {time_part}" if time_part else shown


def last_day(end: datetime | None, zone: tzinfo) -> str:
    """The last day of a period. A period that ends at midnight does not include the day that begins then.

    >>> from datetime import UTC
    >>> last_day(datetime(2024, 3, 1, tzinfo=UTC), UTC)
    '29 Feb 2024'
    """
    if not end:
        return NOTHING
    return day(end - timedelta(seconds=1), zone)
