from typing import Any

from django.db.models import Q
from django.http import HttpResponseBase
from django.shortcuts import render
from django.utils.translation import gettext as _

from plant.accounts.access import SignedIn
from plant.assets.models import Asset, inherited, source_of
from plant.downtime.models import Event, FailureMode, Kind
from plant.pages import formats
from plant.pages.exports import export, wants_export
from plant.timekeeping.calendars import ALWAYS
from plant.work.models import Origin, Task
from plant.work.origins import with_moves
from reliability.analysis.advice import notes
from reliability.analysis.advice.note_texts import text_of
from reliability.analysis.lives import silences
from reliability.analysis.models import Analysis
from reliability.analysis.pages import exports, wording
from reliability.analysis.pages.charts import asset_charts
from reliability.analysis.pages.charts.paretos import Share, paretos_of
from reliability.analysis.pages.distribution_names import FAMILY_NAMES, parameters
from reliability.analysis.pages.forms import TargetForm
from reliability.analysis.pages.key_figures import key_figures
from reliability.methods import Law

from .opening import Context, with_analysis

TIMELINE_EVENTS = 1000
SHOWN_APART = {*notes.CAUTIONS, silences.CODE}


@with_analysis
def asset_page(request: SignedIn, analysis: Analysis, context: Context) -> HttpResponseBase:
    asset, lineage = analysis.asset, context["lineage"]
    within = Asset.objects.within(asset).in_bulk()
    events = Event.objects.counted().for_listing()
    context["open_stops"] = events.filter(asset__in=[*within, *asset.path], still_down=True)
    under = Analysis.objects.filter(asset__in=within).exclude(asset=asset).select_related("asset__site__root")
    found = {each.pk: each for each in under}
    if wants_export(request) and request.GET.get("list") == "modes":
        rows = (
            [each["mode"].name, each["breakdowns"], each["hours"], each["failures"]]
            for each in _modes(analysis)
        )
        return export(
            request, "failure-modes", ["failure_mode", "breakdowns", "downtime_hours", "lives_ended"], rows
        )
    if wants_export(request):
        return export(
            request,
            "components",
            exports.COLUMNS,
            (exports.row_of(each.asset, each.totals, each) for each in found.values()),
        )
    law = analysis.law
    context.update(_target(request, law), law=law)
    if request.headers.get("HX-Target") == "target":
        return render(request, "analysis/target.html", context)

    # A renewal from above also made this asset new.
    shown = events.filter(Q(asset__in=within) | Q(asset__in=asset.ancestor_ids, kind=Kind.RENEWAL))
    timeline = list(
        shown.select_related(None).values_list(*asset_charts.TIMELINE_FIELDS, named=True)[:TIMELINE_EVENTS]
    )
    pressing = wording.most_pressing(list(found.values()))
    speaker = pressing if pressing and analysis.verdict == "see_components" else analysis
    tasks = list(Task.objects.in_force().filter(asset__in=within).order_by("due"))
    context.update(
        _components(asset, analysis, list(found.values())),
        sentence=wording.advice_sentence(analysis, pressing),
        speaker=speaker,
        figures=key_figures(analysis.totals, analysis.totals),
        tasks=with_moves(tasks),
        is_adopted=any(task.asset_id == speaker.pk and task.origin == Origin.ADVICE for task in tasks),
        age_sentence=wording.age_sentence(speaker),
        cautions=[text_of(note) for note in speaker.notes if note["code"] in notes.CAUTIONS],
        notes=[text_of(note) for note in speaker.notes if note["code"] not in SHOWN_APART],
        silences=[text_of(note) for note in analysis.notes if note["code"] == silences.CODE],
        own_notes=[text_of(note) for note in analysis.notes] if speaker != analysis else [],
        law_text=law and f"{FAMILY_NAMES[law.family]}: {parameters(law.as_dict())}",
        modes=_modes(analysis),
        recent=list(events.filter(pk__in=[each.id for each in timeline[:6]])),
        timeline_explained=(
            _("The latest %(count)s events. Larger marks lasted longer.")
            % {"count": formats.exact(len(timeline))}
            if len(timeline) == TIMELINE_EVENTS
            else _("Each mark is an event, and larger ones lasted longer. Select one to open it.")
        ),
        timeline_chart=asset_charts.timeline_chart(
            timeline, within | {each.pk: each for each in lineage}, asset.site.zone
        ),
        reliability_chart=law and asset_charts.reliability_chart(analysis, law),
        hazard_chart=law and asset_charts.hazard_chart(analysis, law),
        cost_chart=analysis.is_advised and asset_charts.cost_chart(analysis),
        calendar=inherited("calendar", lineage) or ALWAYS,
        cost_source=source_of("cost_failure", lineage),
        metered=Asset.objects.filter(pk=asset.machine_id or asset.pk, readings__isnull=False).exists(),
    )
    return render(request, "analysis/asset.html", context)


def _target(request: SignedIn, law: Law | None) -> dict[str, Any]:
    form = TargetForm(request.GET)
    if law is None or not form.is_valid():
        return {"target_form": form}
    level = form.cleaned_data["reliability"]
    return {"target_form": form, "target_level": level, "target_age": float(law.age_at(level / 100))}


def _components(asset: Asset, analysis: Analysis, under: list[Analysis]) -> dict[str, Any]:
    ranked = sorted(under, key=lambda each: (-each.breakdowns, -each.downtime_hours, each.asset.name))
    # A part of a part is already in its parent's bar.
    direct = [each for each in ranked if each.asset.parent_id == asset.pk]
    shares = [
        Share(each.asset.name, each.asset.get_absolute_url(), each.breakdowns, each.downtime_hours)
        for each in direct
    ]
    if direct and (unassigned := analysis.detail["unassigned"])["breakdowns"]:
        shares.append(Share(_("No component named"), "", unassigned["breakdowns"], unassigned["hours"]))
    return {"components": [(each, wording.short_advice(each)) for each in ranked], **paretos_of(shares)}


def _modes(analysis: Analysis) -> list[dict[str, Any]]:
    stored = analysis.detail["modes"]
    modes = FailureMode.objects.in_bulk([each["id"] for each in stored])
    return [{**each, "mode": modes[each["id"]]} for each in stored if each["id"] in modes]
