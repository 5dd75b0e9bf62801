"""The part of the tree and the period that a dashboard page is about. Both are in the address."""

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
PERIODS = {"": _("All records"), "12": _("Last 12 months"), "3": _("Last 3 months"), "1": _("This month")}
# A page mends up to this many stale machines itself. More are left to the queue, which is already at them.
MAX_MENDED = 25


@dataclass(frozen=True)
class Period:
    """Both days are included, each by its site's own midnight. None is no limit."""

    since: date | None = None
    until: date | None = None

    def __str__(self) -> str:
        if self.since and self.until:
            return f"{formats.day(self.since)} – {formats.day(self.until)}"
        if self.since or self.until:
            text = _("From %(day)s") if self.since else _("Until %(day)s")
            return str(text % {"day": formats.day(self.since or self.until)})
        return str(PERIODS[""])

    @property
    def is_whole_months(self) -> bool:
        return all(day.day == 1 for day in (self.since, self.until and self.until + DAY) if day)

    def before(self, today: date) -> "Period | None":
        """As many months or days, ending where this begins."""
        if self.since is None:
            return None
        last = self.until or today
        if self.is_whole_months:
            months = (last.year - self.since.year) * 12 + last.month - self.since.month + 1
            return Period(month_after(self.since, -max(months, 1)), self.since - DAY)
        return Period(self.since - max(last - self.since + DAY, DAY), self.since - DAY)


class ScopeForm(Form):
    asset = AssetField(label=_("Part of the tree"), required=False)
    since = forms.DateField(label=_("From"), required=False, widget=DateInput)
    until = forms.DateField(label=_("Until"), required=False, widget=DateInput)

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        for name in ("since", "until"):
            if values.get(name) and not 1950 <= values[name].year <= 2200:
                self.add_error(name, _("Check the year."))
        if values.get("since") and values.get("until") and values["until"] < values["since"]:
            self.add_error("until", _("The end is before the start."))
        return values


@dataclass(frozen=True)
class Scope:
    user: User
    top: Asset | None
    period: Period
    form: ScopeForm
    preset: str | None

    @classmethod
    def of(cls, request: SignedIn) -> "Scope":
        """With a filter that is wrong it is empty, since figures that ignored the filter would mislead."""
        assets = Asset.objects.visible_to(request.user)
        if request.GET.get("asset"):
            get_object_or_404(assets, pk=id_parameter(request, "asset"))
        form = ScopeForm(request.GET)
        form.field("asset").offer(assets, scope="retired=1")
        form.is_valid()
        top, period = form.cleaned_data.get("asset"), Period(*map(form.cleaned_data.get, ("since", "until")))
        preset = None if period != Period() else request.GET.get("months", "")
        if preset and preset in PERIODS:
            period = Period(month_after(top.site.today if top else timezone.localdate(), 1 - int(preset)))
        return cls(request.user, top, period, form, preset)

    @classmethod
    def of_asset(cls, user: User, top: Asset) -> "Scope":
        """For all time."""
        return cls(user, top, Period(), ScopeForm(), "")

    @property
    def today(self) -> date:
        return self.top.site.today if self.top else timezone.localdate()

    @property
    def assets(self) -> AssetQuerySet:
        assets: AssetQuerySet = Asset.objects.visible_to(self.user)
        return assets.none() if self.form.errors else assets.within(self.top) if self.top else assets

    @property
    def events(self) -> EventQuerySet:
        """Of any time."""
        events: EventQuerySet = Event.objects.visible_to(self.user).counted()
        return events.none() if self.form.errors else events.within(self.top) if self.top else events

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
        filters = {
            "asset": self.top and self.top.pk,
            "kind": Kind.BREAKDOWN.value,
            **vars(self.period),
            **narrowing,
        }
        return f"{self._log_path}?{urlencode({name: value for name, value in filters.items() if value})}"

    @cached_property
    def _log_path(self) -> str:
        return reverse("events")

    @cached_property
    def _waiting(self) -> int:
        """How many machines are still stale, once a few have been mended."""
        stale = stale_machines(self.assets if self.top and self.top.is_equipment else self.assets.machines())
        if waiting := len(refresh(stale) if len(stale) <= MAX_MENDED else stale):
            sweep_soon()
        return waiting

    def may_export(self, request: SignedIn) -> bool:
        """Whether a file of stored results is asked for, and would be right. It could not say that it lags."""
        if not wants_export(request) or self.form.errors:
            return False
        if self._waiting:
            messages.error(request, _("The file would hold old figures. Ask for it again in a moment."))
        return not self._waiting

    def context(self) -> dict[str, Any]:
        """For the heading and the filters. It also mends what is stale, so take it first."""
        own = vars(self.period) if self.preset is None else {"months": self.preset}
        kept = {name: value for name, value in {"asset": self.top and self.top.pk, **own}.items() if value}
        return {
            "scope": self,
            "top": self.top,
            "sites": self.sites,
            "lineage": self.top.lineage() if self.top else [],
            "periods": PERIODS,
            "waiting": self._waiting,
            "kept": f"?{urlencode(kept)}" if kept else "",
        }
