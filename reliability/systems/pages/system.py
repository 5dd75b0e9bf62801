from typing import Any

from django.core.exceptions import ValidationError
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from plant.accounts.access import SignedIn, for_admins
from plant.assets.models import Asset, Level
from plant.assets.services.tree import update_asset
from plant.assets.views.tree import visible_asset
from plant.pages import actions
from plant.pages.addresses import id_in, id_parameter
from plant.pages.exports import export, wants_export
from plant.pages.paging import page_of
from reliability.analysis.totals.groups import availability_as_a_whole
from reliability.methods import importance, system_mttf, system_reliability
from reliability.systems.diagram import Node, diagram_of
from reliability.systems.models import Plan

from .charts import curves_chart
from .forms import SystemOptions

# A larger diagram is drawn only down to the depth at which it has this many blocks.
MAX_DRAWN = 150
BANDS = [(0.95, "high"), (0.8, "fair"), (0.5, "low"), (0, "poor")]


def heading_of(asset: Asset) -> dict[str, Any]:
    return {"asset": asset, "lineage": asset.lineage()}


def system_list(request: SignedIn) -> HttpResponseBase:
    plans = (
        Plan.objects.visible_to(request.user)
        .select_related("asset", "approved_by", "site")
        .defer("approved_result")
        .order_by("-pk")
    )
    if wants_export(request):
        rows = (
            [each.name, each.asset.tag, each.approved_target, str(each.approved_by or "")] for each in plans
        )
        return export(request, "plans", ["plan", "asset", "approved_target", "approved_by"], rows)
    assets = Asset.objects.visible_to(request.user).in_service()
    lines = (
        assets.filter(level=Level.GROUP, parent__level=Level.SITE)
        .select_related("site__root")
        .order_by("site__root__name", "pk")
    )
    sites = assets.filter(level=Level.SITE).order_by("name")
    return render(
        request,
        "systems/list.html",
        {"lines": lines[:200], "sites": sites, "page": page_of(request, plans, size=20)},
    )


def system_page(request: SignedIn, pk: int) -> HttpResponseBase:
    asset, options = visible_asset(request, pk), SystemOptions(request.GET)
    context = {**heading_of(asset), "options": options}
    if options.is_valid():
        with options.reporting():
            diagram = diagram_of(asset, options.cleaned_data["laws"])
            if diagram.members:
                context |= _figures(diagram, options.cleaned_data)
                if wants_export(request):
                    return _export(request, context["times"], context["rows"])
    return render(request, "systems/system.html", context)


def _export(request: SignedIn, times: list[float], rows: list[Any]) -> HttpResponseBase:
    columns = ["tag", "block", *(f"reliability_at_{each:.10g}" for each in times), "importance"]
    values = ([node.asset.tag, node.label, *shares, weight] for node, _depth, shares, weight in rows)
    return export(request, "system", columns, values)


def _figures(diagram: Node, options: dict[str, Any]) -> dict[str, Any]:
    block, times = diagram.block(), options["times"]
    table = system_reliability(block, times)
    at = (
        options["at"]
        or min(zip(times, table[diagram.key], strict=True), key=lambda each: abs(each[1] - 0.5))[0]
    )
    now = {key: float(value) for key, value in system_reliability(block, at).items()}
    weights, leaves = importance(block, at), diagram.leaves()
    failing = [node for node in leaves if node.law]
    # What the whole would gain if the block never failed.
    weakest = max(failing, key=lambda node: weights[node.key] * (1 - now[node.key]), default=None)
    top = diagram.asset
    depth = _drawn_depth(diagram)

    def drawn(node: Node, level: int) -> dict[str, Any]:
        band = next(name for least, name in BANDS if now[node.key] >= least)
        members = [drawn(each, level + 1) for each in node.members] if level < depth else []
        return {
            "node": node,
            "reliability": now[node.key],
            "band": band if node.law or node.members else "none",
            "members": members,
            "choices": range(1, len(node.members)),
        }

    return {
        "times": times,
        "at": at,
        "reliability": now[diagram.key],
        "drawing": drawn(diagram, 0),
        "rows": [
            (node, _depth_of(node, top), table[node.key].tolist(), weights[node.key])
            for node in diagram.walk()
            if _depth_of(node, top) <= depth
        ],
        "mttf": system_mttf(block),
        "availability": _availability(diagram),
        "weakest": weakest,
        "gain": weakest and now[diagram.key] + weights[weakest.key] * (1 - now[weakest.key]),
        "never_fail": [node for node in leaves if not node.law],
        "rough": [node for node in failing if node.source == "rate" and not node.is_rest],
        "misleading": sum(node.dates_mislead for node in leaves),
        "curves_chart": curves_chart(diagram, block),
    }


def _availability(diagram: Node) -> float | None:
    if diagram.analysis:
        return diagram.analysis.totals.known_availability
    totals = [node.analysis.totals for node in diagram.leaves() if node.analysis and node.analysis.breakdowns]
    unknown = totals and all(each.lengths_unknown for each in totals)
    return None if unknown else availability_as_a_whole(diagram.asset, timezone.now())


def _depth_of(node: Node, top: Asset) -> int:
    return len(node.asset.path) - len(top.path) + node.is_rest


def _drawn_depth(diagram: Node) -> int:
    depths = sorted(_depth_of(node, diagram.asset) for node in diagram.walk())
    return depths[-1] if len(depths) <= MAX_DRAWN else max(depths[MAX_DRAWN] - 1, 1)


@for_admins
@require_POST
def set_needs(request: SignedIn, pk: int) -> HttpResponse:
    group = visible_asset(request, pk, level=Level.GROUP)
    with actions.reporting(request, _("Saved %(record)s.") % {"record": group}):
        typed = request.POST.get("needs", "")
        if typed and not 1 <= (id_in(typed) or 0) <= group.children.count():
            raise ValidationError(_("That is not one of the answers."))
        update_asset(asset=group, needs=id_in(typed))
    back = id_parameter(request, "system")
    return redirect("system", back if back in group.path else group.pk)
