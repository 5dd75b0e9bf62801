"""The part of the tree and the period that a dashboard page is about. Both are in the address."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any
from urllib.parse import urlencode

from django import forms
from django.contrib import messages
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils import timezone
from django.utils.functional import cached_property
from django.utils.translation import gettext_lazy as _

from plant.accounts.access import SignedIn
from plant.accounts.models import User
from plant.assets.forms.fields import AssetField
from plant.assets.models import Asset, AssetQuerySet, Site
from plant.downtime.filters import in_period
from plant.downtime.models import Event, EventQuerySet, Kind
from plant.pages import formats
from plant.pages.addresses import id_parameter
from plant.pages.exports import wants_export
from plant.pages.forms import DateInput, Form
from plant.timekeeping.local_time import month_after
from reliability.analysis.refresh.refreshing import refresh, stale_machines
from reliability.analysis.tasks import sweep_soon

DAY = timedelta(days=1)
# The periods that one click chooses, by their number of months.
PERIODS = {"": _("All records"), "12": _("Last 12 months"), "3": _("Last 3 months"), "1": _("This month")}
# A page reassesses up to this many stale machines itself. More are left to the queue.
MAX_REFRESHED = 25


@dataclass(frozen=True)
class Period:
    """Both days are included, each by its site's own midnight. None is no limit."""

    since: date | None = None
    until: date | None = None

    def __str__(self) -> str:
        if self.since and self.until:
            return f"{formats.day(self.since)} – {formats.day(self.until)}"
        if self.since:
            return _("From %(day)s") % {"day": formats.day(self.since)}
        if self.until:
            return _("Until %(day)s") % {"day": formats.day(self.until)}
        return str(PERIODS[""])

    @classmethod
    def month_of(cls, day: date) -> "Period":
        """The whole calendar month.

        >>> Period.month_of(date(2024, 2, 10)).until
        datetime.date(2024, 2, 29)
        """
        first = day.replace(day=1)
        return cls(first, month_after(first) - DAY)

    @property
    def is_whole_months(self) -> bool:
        starts_a_month = self.since is None or self.since.day == 1
        ends_a_month = self.until is None or (self.until + DAY).day == 1
        return starts_a_month and ends_a_month

    def before(self, today: date) -> "Period | None":
        """The period of as many months, or else as many days, that ends where this one begins.

        >>> Period(date(2024, 3, 1), date(2024, 4, 30)).before(today=date(2025, 1, 1))
        Period(since=datetime.date(2024, 1, 1), until=datetime.date(2024, 2, 29))
        """
        if self.since is None:
            return None
        last = self.until or today
        if self.is_whole_months:
            months = (last.year - self.since.year) * 12 + last.month - self.since.month + 1
            first = month_after(self.since, -max(months, 1))
        else:
            length = last - self.since + DAY
            first = self.since - max(length, DAY)
        return Period(first, self.since - DAY)


class ScopeForm(Form):
    asset = AssetField(label=_("Part of the tree"), required=False)
    since = forms.DateField(label=_("From"), required=False, widget=DateInput)
    until = forms.DateField(label=_("Until"), required=False, widget=DateInput)

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        for name in ("since", "until"):
            if values.get(name) and not 1950 <= values[name].year <= 2200:
                self.add_error(name, _("Check the year."))
        since, until = values.get("since"), values.get("until")
        if since and until and until < since:
            self.add_error("until", _("The end is before the start."))
        return values


@dataclass(frozen=True)
class Scope:
    user: User
    # The asset at the top of the chosen part of the tree. None for all that the user may see.
    top: Asset | None
    period: Period
    form: ScopeForm
    # A key of `PERIODS`. None where the user has typed dates.
    preset: str | None

    @classmethod
    def of(cls, request: SignedIn) -> "Scope":
        """A wrong filter gives an empty scope, since figures that ignored the filter would mislead."""
        assets = Asset.objects.visible_to(request.user)
        if request.GET.get("asset"):
            get_object_or_404(assets, pk=id_parameter(request, "asset"))
        form = ScopeForm(request.GET)
        form.field("asset").offer(assets, scope="retired=1")
        form.is_valid()

        top = form.cleaned_data.get("asset")
        period = Period(form.cleaned_data.get("since"), form.cleaned_data.get("until"))
        if period != Period():
            return cls(request.user, top, period, form, preset=None)
        preset = request.GET.get("months", "")
        if preset and preset in PERIODS:
            period = Period(since=month_after(_today_at(top), 1 - int(preset)))
        return cls(request.user, top, period, form, preset)

    @classmethod
    def of_asset(cls, user: User, top: Asset) -> "Scope":
        """For all time."""
        return cls(user, top, Period(), ScopeForm(), "")

    @property
    def today(self) -> date:
        return _today_at(self.top)

    @property
    def component(self) -> Asset | None:
        """The top asset, if that is a component."""
        return self.top if self.top and self.top.machine_id else None

    @property
    def is_equipment(self) -> bool:
        """Whether it is about one machine or component."""
        return self.top is not None and self.top.is_equipment

    @property
    def assets(self) -> AssetQuerySet:
        assets: AssetQuerySet = Asset.objects.visible_to(self.user)
        if self.form.errors:
            return assets.none()
        return assets.within(self.top) if self.top else assets

    @property
    def events(self) -> EventQuerySet:
        """Of any time, and not only of the period."""
        events: EventQuerySet = Event.objects.visible_to(self.user).counted()
        if self.form.errors:
            return events.none()
        return events.within(self.top) if self.top else events

    def breakdowns(self, period: Period | None = None) -> EventQuerySet:
        period = period or self.period
        return in_period(self.events.filter(kind=Kind.BREAKDOWN), period.since, period.until)

    @cached_property
    def sites(self) -> list[Site]:
        return list(Site.objects.visible_to(self.user).listed())

    @property
    def own_sites(self) -> list[Site]:
        return [site for site in self.sites if not self.top or site.pk == self.top.site_id]

    def log_url(self, **narrowing: Any) -> str:
        """The log's page of the breakdowns behind a figure."""
        filters = {"asset": self._top_id, "kind": Kind.BREAKDOWN.value, **vars(self.period), **narrowing}
        return self._log_path + query_string(filters)

    @property
    def _top_id(self) -> int | None:
        return self.top.pk if self.top else None

    @cached_property
    def _log_path(self) -> str:
        return reverse("events")

    def refresh_analyses(self) -> int:
        """Reassesses the stale machines, if they are few. Returns how many still wait for the queue."""
        return self._still_stale

    @cached_property
    def _still_stale(self) -> int:
        stale = stale_machines(self.assets if self.is_equipment else self.assets.machines())
        if len(stale) <= MAX_REFRESHED:
            stale = refresh(stale)
        if stale:
            sweep_soon()
        return len(stale)

    def may_export(self, request: SignedIn) -> bool:
        """Whether a file of stored results is asked for, and would be up to date. A file cannot say that it lags."""
        if not wants_export(request) or self.form.errors:
            return False
        if self.refresh_analyses():
            messages.error(request, _("The file would hold old figures. Ask for it again in a moment."))
            return False
        return True

    def context(self) -> dict[str, Any]:
        """For the heading and the filters. It also refreshes stale analyses, so call it before reading any."""
        period = vars(self.period) if self.preset is None else {"months": self.preset}
        return {
            "scope": self,
            "top": self.top,
            "sites": self.sites,
            "lineage": self.top.lineage() if self.top else [],
            "periods": PERIODS,
            "waiting": self.refresh_analyses(),
            # The links between the tabs keep the filters.
            "kept": query_string({"asset": self._top_id, **period}),
        }


def query_string(parameters: Mapping[str, object]) -> str:
    """Leaves out those that are empty.

    >>> query_string({"asset": 7, "since": None})
    '?asset=7'
    """
    filled = {name: value for name, value in parameters.items() if value}
    return f"?{urlencode(filled)}" if filled else ""


def _today_at(asset: Asset | None) -> date:
    return asset.site.today if asset else timezone.localdate()
