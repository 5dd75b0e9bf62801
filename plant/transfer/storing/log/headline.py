"""The sentence with which the preview of a log opens."""

from datetime import date

from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from plant.pages import formats
from plant.transfer.choices import Findings
from plant.transfer.meaning.log.totals import Totals


def headline_of(totals: Totals, first: date, last: date) -> str:
    """Write a sentence such as "88 breakdowns and 412 other stops on 1 machine, 1 to 31 August 2025"."""
    stops = _counted(
        ngettext("%(count)s breakdown", "%(count)s breakdowns", totals.breakdowns), totals.breakdowns
    )
    if totals.other_stops:
        others = ngettext("%(count)s other stop", "%(count)s other stops", totals.other_stops)
        stops = _("%(breakdowns)s and %(others)s") % {
            "breakdowns": stops,
            "others": _counted(others, totals.other_stops),
        }
    machines = _counted(ngettext("%(count)s machine", "%(count)s machines", totals.machines), totals.machines)
    parts = [_("%(stops)s on %(machines)s") % {"stops": stops, "machines": machines}, _period(first, last)]
    if totals.breakdown_rows:
        parts.append(_downtime(totals))
    return ", ".join(parts) + "."


def remark_on_overlaps(totals: Totals, findings: Findings) -> None:
    """Explain why the headline has fewer breakdowns than the file has rows of them."""
    if totals.breakdown_rows > totals.breakdowns:
        remark = _("Rows that overlap or touch are one breakdown, so %(rows)s rows count as %(count)s.")
        facts = {"rows": formats.exact(totals.breakdown_rows), "count": formats.exact(totals.breakdowns)}
        findings.remark(remark % facts)


def _counted(text: str, count: int) -> str:
    return text % {"count": formats.exact(count)}


def _period(first: date, last: date) -> str:
    """The first day leaves out the year and the month, where they are those of the last day."""
    until = date_format(last, "j F Y")
    if first == last:
        return until
    if first.year != last.year:
        since = date_format(first, "j F Y")
    elif first.month != last.month:
        since = date_format(first, "j F")
    else:
        since = date_format(first, "j")
    return _("%(first)s to %(last)s") % {"first": since, "last": until}


def _downtime(totals: Totals) -> str:
    if totals.without_length == totals.breakdown_rows:
        return _("downtime not known")
    hours = formats.number(totals.hours_down, 2)
    text = _("1 hour down") if hours == "1" else _("%(hours)s hours down") % {"hours": hours}
    if totals.without_length:
        unknown = _counted(_("%(count)s without a length"), totals.without_length)
        return f"{text} ({unknown})"
    return text
