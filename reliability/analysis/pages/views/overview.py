"""The page of one machine or component: its advice, its figures and its charts."""

from collections.abc import Mapping
from dataclasses import dataclass

from django.db.models import Q
from django.http import HttpResponseBase
from django.shortcuts import render
from django.utils.translation import gettext as _

from plant.accounts.access import SignedIn
from plant.assets.models import Asset, inherited, source_of
from plant.downtime.models import Event, FailureMode, Kind
from plant.pages import formats
from plant.pages.exports import Rows, export, wants_export
from plant.timekeeping.calendars import ALWAYS
from plant.work.models import Origin, Task
from plant.work.origins import with_changed_recommendations
from reliability.analysis.advice.notes.on_log import SilentYears
from reliability.analysis.models import Analysis
from reliability.analysis.pages import exports, wording
from reliability.analysis.pages.charts import asset_charts, timeline
from reliability.analysis.pages.charts.paretos import Share, paretos_of
from reliability.analysis.pages.distribution_names import FAMILY_NAMES, parameters
from reliability.analysis.pages.forms import TargetForm
from reliability.analysis.pages.key_figures import key_figures
from reliability.analysis.totals.modes import ModeTotals
from reliability.methods import Verdict

from .opening import Context, with_analysis

TIMELINE_EVENTS = 1000
RECENT_EVENTS = 6


@dataclass(frozen=True)
class ModeRow(ModeTotals):
    mode: FailureMode


@with_analysis
def asset_page(request: SignedIn, analysis: Analysis, context: Context) -> HttpResponseBase:
    asset, lineage = analysis.asset, context["lineage"]
    within = Asset.objects.within(asset).in_bulk()
    under = Analysis.objects.filter(asset__in=within).exclude(asset=asset)
    components = list(under.select_related("asset__site__root"))
    if wants_export(request):
        return _export(request, analysis, components)

    context |= _reliability_target(request, analysis)
    if request.headers.get("HX-Target") == "target":
        return render(request, "analysis/target.html", context)

    context |= _advice(analysis, components, within)
    context |= _components(analysis, components)
    context |= _events(asset, within, lineage)
    context |= _charts(analysis)
    context |= _working(analysis, lineage)
    context["figures"] = key_figures(analysis.totals, analysis.totals)
    context["modes"] = _mode_rows(analysis)
    return render(request, "analysis/asset.html", context)


def _export(request: SignedIn, analysis: Analysis, components: list[Analysis]) -> HttpResponseBase:
    if request.GET.get("list") == "modes":
        header = ["failure_mode", "breakdowns", "downtime_hours", "lives_ended"]
        modes: Rows = [
            [row.mode.name, row.breakdowns, row.hours, row.failures] for row in _mode_rows(analysis)
        ]
        return export(request, "failure-modes", header, modes)
    rows = [exports.row_of(component.asset, component.totals, component) for component in components]
    return export(request, "components", exports.COLUMNS, rows)


def _reliability_target(request: SignedIn, analysis: Analysis) -> Context:
    """The age at which its reliability falls to the level that the user asks for."""
    form = TargetForm(request.GET)
    context: Context = {"target_form": form, "law": analysis.law}
    if analysis.law and form.is_valid():
        percent = form.cleaned_data["reliability"]
        context["target_level"] = percent
        context["target_age"] = float(analysis.law.age_at(percent / 100))
    return context


def _advice(analysis: Analysis, components: list[Analysis], within: Mapping[int, Asset]) -> Context:
    """A machine that is advised by component shows the advice of its most pressing one."""
    most_pressing = wording.most_pressing(components)
    advised = analysis
    if most_pressing and analysis.verdict == Verdict.SEE_COMPONENTS:
        advised = most_pressing

    cautions, notes = [], []
    for note in advised.notes:
        if note.is_caution:
            cautions.append(note.text)
        elif not isinstance(note, SilentYears):
            notes.append(note.text)

    tasks = list(Task.objects.in_force().filter(asset__in=within).order_by("due"))
    own_notes = analysis.notes
    return {
        "advised": advised,
        "sentence": wording.advice_sentence(analysis, most_pressing),
        "age_sentence": wording.age_sentence(advised),
        "cautions": cautions,
        "notes": notes,
        "silences": [note.text for note in own_notes if isinstance(note, SilentYears)],
        "own_notes": [note.text for note in own_notes] if advised != analysis else [],
        "tasks": with_changed_recommendations(tasks),
        "is_adopted": _is_adopted(advised, tasks),
    }


def _is_adopted(analysis: Analysis, tasks: list[Task]) -> bool:
    return any(task.asset_id == analysis.pk and task.origin == Origin.ADVICE for task in tasks)


def _components(analysis: Analysis, components: list[Analysis]) -> Context:
    """Their table and their Pareto charts, the most breakdowns first."""
    ranked = sorted(components, key=lambda each: (-each.breakdowns, -each.downtime_hours, each.asset.name))
    rows, shares = [], []
    for component in ranked:
        rows.append((component, wording.short_advice(component)))
        # A part of a part is already in its parent's bar.
        if component.asset.parent_id == analysis.pk:
            url = component.asset.get_absolute_url()
            shares.append(Share(component.asset.name, url, component.breakdowns, component.downtime_hours))
    unassigned = analysis.unassigned
    if shares and unassigned.breakdowns:
        shares.append(Share(_("No component named"), "", unassigned.breakdowns, unassigned.hours))
    return {"components": rows, **paretos_of(shares)}


def _events(asset: Asset, within: dict[int, Asset], lineage: list[Asset]) -> Context:
    events = Event.objects.counted().for_listing()
    # A renewal from above also made this asset new.
    shown = events.filter(Q(asset__in=within) | Q(asset__in=asset.ancestor_ids, kind=Kind.RENEWAL))
    marks = timeline.latest_marks(shown, TIMELINE_EVENTS)
    if len(marks) == TIMELINE_EVENTS:
        explained = _("The latest %(count)s events. Larger marks lasted longer.")
        explained %= {"count": formats.exact(len(marks))}
    else:
        explained = _("Each mark is an event, and larger ones lasted longer. Select one to open it.")

    assets = within | {above.pk: above for above in lineage}
    recent_ids = [mark.id for mark in marks[:RECENT_EVENTS]]
    return {
        "open_stops": events.filter(asset__in=[*within, *asset.path], still_down=True),
        "recent": list(events.filter(pk__in=recent_ids)),
        "timeline_explained": explained,
        "timeline_chart": timeline.timeline_chart(marks, assets, asset.site.zone),
    }


def _charts(analysis: Analysis) -> Context:
    charts: Context = {"reliability_chart": None, "hazard_chart": None, "cost_chart": None}
    if analysis.law:
        charts["reliability_chart"] = asset_charts.reliability_chart(analysis, analysis.law)
        charts["hazard_chart"] = asset_charts.hazard_chart(analysis, analysis.law)
    if analysis.is_advised:
        charts["cost_chart"] = asset_charts.cost_chart(analysis)
    return charts


def _working(analysis: Analysis, lineage: list[Asset]) -> Context:
    """For the section "How this was worked out"."""
    law = analysis.law
    return {
        "law_text": f"{FAMILY_NAMES[law.family]}: {parameters(law.as_dict())}" if law else "",
        "calendar": inherited("calendar", lineage) or ALWAYS,
        "cost_source": source_of("cost_failure", lineage),
        "metered": Asset.objects.filter(pk=analysis.machine_pk, readings__isnull=False).exists(),
    }


def _mode_rows(analysis: Analysis) -> list[ModeRow]:
    modes = FailureMode.objects.in_bulk([totals.id for totals in analysis.modes])
    rows = []
    for totals in analysis.modes:
        # A mode may have been merged into another since.
        if totals.id in modes:
            rows.append(ModeRow(**vars(totals), mode=modes[totals.id]))
    return rows
