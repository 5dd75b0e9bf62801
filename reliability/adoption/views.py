"""The buttons that put advice, a decision or a plan on the schedule."""

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from plant.accounts.access import SignedIn, for_engineers
from plant.assets.views.tree import visible_asset
from plant.pages import actions
from reliability.rcm.pages.opening import visible_entry
from reliability.systems.models import Plan

from . import services


@for_engineers
@require_POST
def adopt_advice(request: SignedIn, pk: int) -> HttpResponse:
    asset = visible_asset(request, pk)
    with actions.showing_result(request, _("The task is on the schedule.")):
        return redirect(services.adopt_advice(asset=asset))
    return redirect(asset)


@for_engineers
@require_POST
def adopt_decision(request: SignedIn, pk: int) -> HttpResponse:
    entry = visible_entry(request, pk)
    with actions.showing_result(request, _("The task is on the schedule.")):
        return redirect(services.adopt_decision(entry=entry))
    return redirect(entry)


@require_POST
def adopt_plan(request: SignedIn, pk: int) -> HttpResponse:
    """A manager has approved the plan, so anyone may put it on the schedule."""
    plan = get_object_or_404(Plan.objects.visible_to(request.user), pk=pk)
    done = _(
        "The plan is on the schedule. Tasks from an earlier plan are not changed, but each of them shows what the "
        "new plan recommends."
    )
    with actions.showing_result(request, done):
        services.adopt_plan(plan=plan)
        return redirect(f"{reverse('tasks')}?asset={plan.asset_id}")
    return redirect(plan)
