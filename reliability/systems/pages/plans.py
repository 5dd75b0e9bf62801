from typing import Any

from django.core.exceptions import ValidationError
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from plant.accounts.access import SignedIn, for_managers
from plant.assets.models import Asset
from plant.assets.views.tree import visible_asset
from plant.pages import actions
from plant.pages.addresses import id_parameter
from plant.pages.exports import export_sheets, wants_export
from plant.pages.forms import posted
from reliability.systems import plans, services
from reliability.systems.diagram import Node, diagram_of
from reliability.systems.feasibility import study_weights
from reliability.systems.models import Plan

from . import plan_tables
from .forms import PlanForm
from .system import heading_of


def _plan(request: SignedIn, pk: int | None) -> Plan:
    return get_object_or_404(
        Plan.objects.visible_to(request.user).select_related("asset__site", "site"), pk=pk
    )


def _target(text: str) -> float | None:
    try:
        return float(text)
    except ValueError:
        return None


def plan_list(request: SignedIn, pk: int) -> HttpResponse:
    asset = visible_asset(request, pk)
    listed = asset.plans.select_related("approved_by", "site").defer("approved_result").order_by("-pk")
    return render(request, "systems/plans.html", {**heading_of(asset), "plans": listed})


def add_plan(request: SignedIn, pk: int) -> HttpResponse:
    """A draft changes nothing, so anyone may make one."""
    asset = visible_asset(request, pk)
    if "copy" in request.GET:
        start = _plan(request, id_parameter(request, "copy"))
        start.name = _("Copy of %(name)s") % {"name": start.name[:180]}
    else:
        start = Plan(
            asset=asset,
            name=_("Plan for %(asset)s") % {"asset": asset.name[:180]},
            targets=[0.7, 0.85, 0.9],
            mission=8760,
            horizon=26_280,
        )
        start.from_study = study_weights(asset) is not None
    return _plan_form(request, asset, start, None)


def edit_plan(request: SignedIn, pk: int) -> HttpResponse:
    plan = _plan(request, pk)
    if "delete" in request.POST:
        with actions.reporting(request, _("Deleted %(record)s.") % {"record": plan}):
            services.delete_plan(plan=plan)
        return redirect("plans", plan.asset_id)
    return _plan_form(request, plan.asset, plan, plan)


def _plan_form(request: SignedIn, asset: Asset, start: Plan, plan: Plan | None) -> HttpResponse:
    try:
        diagram = diagram_of(asset)
    except ValidationError:
        diagram = Node(asset)  # the plan's own page says why
    form = PlanForm(
        posted(request),
        diagram=diagram,
        plan=start,
        study_is_complete=study_weights(asset) is not None,
    )
    if form.is_valid():
        with form.reporting():
            return redirect(services.save_plan(asset=asset, plan=plan, **form.values()))
    return render(request, "systems/plan_form.html", {**heading_of(asset), "form": form, "plan": plan})


def plan_page(request: SignedIn, pk: int) -> HttpResponseBase:
    plan = _plan(request, pk)
    context: dict[str, Any] = {**heading_of(plan.asset), "plan": plan}
    try:
        worked = plan.approved_result or plans.worked_out(plan)
    except ValidationError as error:
        return render(request, "systems/plan.html", {**context, "problem": " ".join(error.messages)})
    if wants_export(request):
        return export_sheets(request, "plan", plan_tables.sheets_of(plan, worked))

    wanted = _target(request.GET.get("target", "")) or plan.approved_target
    result = plans.result_for(worked, wanted) or worked["targets"][-1]
    context |= {"worked": worked, "result": result, "remarks": plan_tables.remarks_on(worked, result)}
    context["compared"] = [
        (unit, [each.get("intervals", {}).get(unit["key"]) for each in worked["targets"]])
        for unit in worked["units"]
    ]
    if not result["out_of_reach"]:
        context |= {
            "units": plan_tables.unit_rows(worked, result),
            "leaves": plan_tables.leaf_rows(worked, result, plan.horizon),
        }
        context["cost_change"] = (
            result["cost"] / result["cost_run_to_failure"] - 1 if result["cost"] else None
        )
    if plan.approved_at:
        context["moved"] = plans.what_has_moved(plan)
    return render(request, "systems/plan.html", context)


@for_managers
@require_POST
def approve(request: SignedIn, pk: int) -> HttpResponse:
    plan = _plan(request, pk)
    with actions.reporting(request, _("The plan is approved, and is kept as it is now.")):
        services.approve_plan(
            plan=plan,
            target=_target(request.POST.get("target", "")) or 0,
            by=request.user,
            seen=request.POST.get("seen", ""),
        )
    return redirect(plan)
