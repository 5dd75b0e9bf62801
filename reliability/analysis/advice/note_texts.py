"""The notes in plain words."""

from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from plant.pages import formats


def text_of(note: dict[str, Any]) -> str:
    count = note.get("count", 0)
    facts = dict(note)
    match note["code"]:
        case "few_failures":
            text = ngettext(
                "This rests on only %(count)s failure, so the next few may change it.",
                "This rests on only %(count)s failures, so the next few may change it.",
                count,
            )
        case "assumed_costs":
            facts["ratio"] = formats.number(note["ratio"])
            text = _(
                "The two costs have not both been entered, so a failure is assumed to cost %(ratio)s times as "
                "much as a planned job. The real costs may change the advice."
            )
        case "extrapolated" if "longest" in note:
            facts["longest"] = formats.hours(note["longest"])
            text = _(
                "The interval is longer than any life seen so far (%(longest)s), so the log cannot confirm it."
            )
        case "extrapolated":
            facts["shortest"] = formats.hours(note["shortest"])
            text = _(
                "The interval is far shorter than the earliest failure seen (%(shortest)s), so it rests on the "
                "curve and not on the log. Check that the cost of the planned job is complete."
            )
        case "booked_periodically" if note.get("weekly"):
            text = _(
                "%(count)s of the %(days)s breakdown dates fall on one day of the week, so they were probably "
                "booked weekly. That makes random failures look like wear-out: check the real dates before you act."
            )
        case "booked_periodically":
            text = _(
                "%(count)s of the %(days)s breakdown dates fall at a month's end, so they were probably booked "
                "monthly. That makes random failures look like wear-out: check the real dates before you act."
            )
        case "coarse_dates":
            text = _(
                "Its breakdowns have a date but no time, and come only days apart. No life can then be shorter "
                "than a day, which looks like wear-out, so no interval is advised."
            )
        case "silent_years":
            facts |= {day: formats.spelled_out(note[day]) for day in ("first_day", "last_day")}
            text = _(
                "The machine has no event from %(first_day)s to %(last_day)s, though it otherwise breaks down "
                "often. If it was not there, that time makes it look more reliable than it is."
            )
        case "no_lengths":
            text = _("No breakdown has a length, so its downtime and availability are not known.")
        case "assumed_durations":
            facts["ratio"] = formats.number(note["ratio"])
            text = _(
                "The length of a planned job or of a repair is not known, so a repair is assumed to take "
                "%(ratio)s times as long."
            )
        case "borrowed":
            text = ngettext(
                "How it wears is judged together with %(count)s like asset, which has %(failures)s failures.",
                "How it wears is judged together with %(count)s like assets, which have %(failures)s failures.",
                count,
            )
        case "worsening":
            text = _(
                "Its failures are coming faster. Repairs may not be restoring it, so the curves flatter "
                "it: see the trend."
            )
        case "improving":
            text = _(
                "Its failures are coming more slowly than they did, so the curves may be too gloomy: see the trend."
            )
        case "poor_fit":
            text = _(
                "The curve fails its test of fit. Several failure modes may be mixed, so try them one by one."
            )
        case "left_out":
            text = ngettext(
                "%(count)s breakdown is left out of the fits by an engineer.",
                "%(count)s breakdowns are left out of the fits by an engineer.",
                count,
            )
        case "pinned":
            text = _(
                "An engineer has pinned the curve and the method, and the advice takes that one curve for certain."
            )
        case "pin_failed":
            text = _("The pinned curve cannot be fitted to these lives, so the pin has no effect.")
        case "stated" if note.get("source"):
            text = _("The advice follows a stated law (%(source)s), and not the log.")
        case "stated":
            text = _("The advice follows a stated law, and not the log.")
        case "merged":
            text = _(
                "Stops that overlap or touch are one breakdown, so %(logged)s logged count as %(count)s."
            )
        case "outside_calendar":
            text = ngettext(
                "%(count)s breakdown began outside the calendar's hours. If the machine runs then, correct its "
                "calendar.",
                "%(count)s breakdowns began outside the calendar's hours. If the machine runs then, correct its "
                "calendar.",
                count,
            )
        case "zero_life":
            text = ngettext(
                "%(count)s life of zero operating hours is left out of the fits.",
                "%(count)s lives of zero operating hours are left out of the fits.",
                count,
            )
        case "outside_records":
            text = ngettext(
                "%(count)s breakdown lies outside the site's records or the asset's time in service, and is not "
                "counted.",
                "%(count)s breakdowns lie outside the site's records or the asset's time in service, and are not "
                "counted.",
                count,
            )
        case unknown:
            raise ValueError(f"no wording for the note {unknown}")
    return text % facts
