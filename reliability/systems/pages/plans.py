"""Making, reading and approving a plan."""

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
from plant.pages.forms import post_data
from reliability.systems import services
from reliability.systems.diagram import Node, diagram_of
from reliability.systems.feasibility.weights import study_weights
from reliability.systems.models import Plan
from reliability.systems.plans.calculation import work_out
from reliability.systems.plans.changes import changes_since_approval
from reliability.systems.plans.results import Outcome, PlanResult
from reliability.systems.plans.storage import approved_result_of

from . import plan_tables, plan_workbook
from .forms import PlanForm
from .opening import system_context

DEFAULT_TARGETS = (0.7, 0.85, 0.9)
HOURS_IN_A_YEAR = 8760
# A suggested name holds another name. Cutting that to this length leaves room for the words around it.
MAX_NAME_WITHIN = 180


def _visible_plan(request: SignedIn, pk: int | None) -> Plan:
    plans = Plan.objects.visible_to(request.user).select_related("asset__site", "site")
    return get_object_or_404(plans, pk=pk)


def _target_in(text: str) -> float | None:
    try:
        return float(text)
    except ValueError:
        return None


def plan_list(request: SignedIn, pk: int) -> HttpResponse:
    """The plans of one system, with the newest first."""
    asset = visible_asset(request, pk)
    plans = asset.plans.select_related("approved_by", "site").defer("approved_result").order_by("-pk")
    return render(request, "systems/plans.html", {**system_context(asset), "plans": plans})


def add_plan(request: SignedIn, pk: int) -> HttpResponse:
    """Makes a draft, from the defaults or from another plan. A draft changes nothing, so anyone may make one."""
    asset = visible_asset(request, pk)
    if "copy" in request.GET:
        initial = _visible_plan(request, id_parameter(request, "copy"))
        initial.name = _("Copy of %(name)s") % {"name": initial.name[:MAX_NAME_WITHIN]}
    else:
        initial = Plan(
            asset=asset,
            name=_("Plan for %(asset)s") % {"asset": asset.name[:MAX_NAME_WITHIN]},
            targets=list(DEFAULT_TARGETS),
            mission=HOURS_IN_A_YEAR,
            horizon=3 * HOURS_IN_A_YEAR,
            from_study=study_weights(asset) is not None,
        )
    return _plan_form(request, asset, initial=initial, edited=None)


def edit_plan(request: SignedIn, pk: int) -> HttpResponse:
    plan = _visible_plan(request, pk)
    if "delete" in request.POST:
        with actions.showing_result(request, _("Deleted %(record)s.") % {"record": plan}):
            services.delete_plan(plan=plan)
        return redirect("plans", plan.asset_id)
    return _plan_form(request, plan.asset, initial=plan, edited=plan)


def _plan_form(request: SignedIn, asset: Asset, *, initial: Plan, edited: Plan | None) -> HttpResponse:
    """Shows the form with the values of `initial`. Saving it changes `edited`, or else adds a plan."""
    try:
        diagram = diagram_of(asset)
    except ValidationError:
        # The form then has no boxes for the feasibility, and the plan's own page will say what is wrong.
        diagram = Node(asset)
    study_is_complete = study_weights(asset) is not None
    form = PlanForm(post_data(request), diagram=diagram, plan=initial, study_is_complete=study_is_complete)
    if form.is_valid():
        with form.showing_errors():
            version = form.cleaned_data["version"]
            return redirect(services.save_plan(asset=asset, plan=edited, version=version, **form.settings()))
    return render(request, "systems/plan_form.html", {**system_context(asset), "form": form, "plan": edited})


def plan_page(request: SignedIn, pk: int) -> HttpResponseBase:
    """A draft as today's records give it, or an approved plan as it was approved."""
    plan = _visible_plan(request, pk)
    context = {**system_context(plan.asset), "plan": plan}
    approved = approved_result_of(plan)
    try:
        result = approved or work_out(plan)
    except ValidationError as error:
        return render(request, "systems/plan.html", {**context, "problem": " ".join(error.messages)})
    if wants_export(request):
        return export_sheets(request, "plan", plan_workbook.sheets_of(plan, result))

    target = _target_in(request.GET.get("target", "")) or plan.approved_target
    outcome = result.outcome_for(target) or result.outcomes[-1]
    context |= _outcome_context(plan, result, outcome)
    if approved:
        context["changes"] = changes_since_approval(plan, approved)
    return render(request, "systems/plan.html", context)


def _outcome_context(plan: Plan, result: PlanResult, outcome: Outcome) -> dict[str, Any]:
    """The tables of the chosen outcome, and the intervals of all the outcomes side by side."""
    intervals_by_unit = []
    for unit in result.units:
        intervals_by_unit.append((unit, [each.interval_of(unit) for each in result.outcomes]))
    figures = outcome.figures
    context: dict[str, Any] = {
        "result": result,
        "outcome": outcome,
        "figures": figures,
        "remarks": plan_tables.remarks_on(result, outcome),
        "intervals_by_unit": intervals_by_unit,
    }
    if figures:
        context["unit_rows"] = plan_tables.unit_rows(result, figures)
        context["leaf_rows"] = plan_tables.leaf_rows(result, figures, plan.horizon)
        if figures.cost:
            context["cost_change"] = figures.cost / figures.cost_run_to_failure - 1
    return context


@for_managers
@require_POST
def approve(request: SignedIn, pk: int) -> HttpResponse:
    plan = _visible_plan(request, pk)
    with actions.showing_result(request, _("The plan is approved, and is kept as it is now.")):
        services.approve_plan(
            plan=plan,
            target=_target_in(request.POST.get("target", "")) or 0,
            by=request.user,
            fingerprint=request.POST.get("seen", ""),
        )
    return redirect(plan)
