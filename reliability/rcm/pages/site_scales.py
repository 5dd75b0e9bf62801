"""The page on which an admin rewords a site's rating scales, and sets their limits."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from plant.accounts.access import SignedIn, for_admins
from plant.assets.models import Site
from plant.history.forms import EditForm
from plant.pages.forms import post_data
from plant.transfer.meaning.fmea import RATINGS
from reliability.rcm import services
from reliability.rcm.models import SiteScales
from reliability.rcm.scales import (
    DEFAULT_WORDS,
    LEVELS,
    OCCURRENCES_WITH_LIMIT,
    SEVERITIES_WITH_LIMIT,
    Scales,
)


class ScalesForm(EditForm):
    """Has a field such as `severity_4` for the words of each level, and `severity_4_hours` for its limit."""

    def __init__(self, data: Any, *, scales: Scales, version: int | None) -> None:
        super().__init__(data, initial={"version": version})
        for kind in RATINGS:
            for level in LEVELS:
                self.fields[f"{kind}_{level}"] = forms.CharField(
                    label=str(level), max_length=200, required=False, initial=scales.words_for(kind, level)
                )
        self._add_limit_fields("severity", SEVERITIES_WITH_LIMIT, scales.downtime_limits)
        self._add_limit_fields("occurrence", OCCURRENCES_WITH_LIMIT, scales.mtbf_limits)

    def _add_limit_fields(self, kind: str, levels: range, limits: list[float]) -> None:
        for level, limit in zip(levels, limits, strict=True):
            self.fields[f"{kind}_{level}_hours"] = forms.FloatField(
                min_value=0.001,
                max_value=1e7,
                initial=limit,
                widget=forms.NumberInput({"aria-label": _("Hours for %(level)s") % {"level": level}}),
            )

    def tables(self) -> list[tuple[str, list[list[forms.BoundField]]]]:
        """The title of each scale, and the fields of each of its levels."""
        titles = {
            "severity": _("Severity, and the hours of downtime up to which it applies"),
            "occurrence": _("Occurrence, and the hours between failures above which it applies"),
            "detection": _("Detection: the chance that present checks catch the cause first"),
        }
        tables = []
        for kind, title in titles.items():
            tables.append((title, [self._fields_of(kind, level) for level in LEVELS]))
        return tables

    def _fields_of(self, kind: str, level: int) -> list[forms.BoundField]:
        names = [f"{kind}_{level}", f"{kind}_{level}_hours"]
        return [self[name] for name in names if name in self.fields]

    def scales(self) -> Scales:
        """The scales as they were typed."""
        typed = self.cleaned_data
        return Scales(
            words={kind: self._own_words(kind) for kind in RATINGS},
            downtime_limits=[typed[f"severity_{level}_hours"] for level in SEVERITIES_WITH_LIMIT],
            mtbf_limits=[typed[f"occurrence_{level}_hours"] for level in OCCURRENCES_WITH_LIMIT],
        )

    def _own_words(self, kind: str) -> list[str]:
        """Default words are stored as empty, so that each reader still gets them in their own language."""
        words = []
        for level, default in zip(LEVELS, DEFAULT_WORDS[kind], strict=True):
            typed = self.cleaned_data[f"{kind}_{level}"]
            words.append("" if typed == default else typed)
        return words


@for_admins
def edit_scales(request: SignedIn, pk: int) -> HttpResponse:
    site = get_object_or_404(Site.objects.visible_to(request.user), pk=pk)
    version = SiteScales.objects.filter(site=site).values_list("version", flat=True).first()
    form = ScalesForm(post_data(request), scales=Scales.of(site.pk), version=version)
    if form.is_valid():
        with form.showing_errors():
            services.save_scales(site=site, scales=form.scales(), version=form.cleaned_data["version"])
            messages.success(request, _("Saved. Ratings that have been given stay as they are."))
            return redirect("rcm-scales", site.pk)
    return render(request, "rcm/scales.html", {"form": form, "site": site})
