"""The list of lines and their plans, and the page that shows one system's block diagram."""

from collections.abc import Iterable

from django.core.exceptions import ValidationError
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from plant.accounts.access import SignedIn, for_admins
from plant.assets.models import Asset, Level
from plant.assets.services.tree import update_asset
from plant.assets.views.tree import visible_asset
from plant.pages import actions
from plant.pages.addresses import id_in, id_parameter
from plant.pages.exports import Value, export, wants_export
from plant.pages.paging import page_of
from reliability.systems.diagram import diagram_of
from reliability.systems.models import Plan

from .forms import SystemOptions
from .opening import system_context
from .system_figures import SystemFigures, system_figures

MAX_LINES_LISTED = 200


def system_list(request: SignedIn) -> HttpResponseBase:
    """The lines and sites that a plan can be made for, and every plan so far."""
    plans = (
        Plan.objects.visible_to(request.user)
        .select_related("asset", "approved_by", "site")
        .defer("approved_result")
        .order_by("-pk")
    )
    if wants_export(request):
        return _export_plans(request, plans)
    assets = Asset.objects.visible_to(request.user).in_service()
    lines = (
        assets.filter(level=Level.GROUP, parent__level=Level.SITE)
        .select_related("site__root")
        .order_by("site__root__name", "pk")
    )
    context = {
        "lines": lines[:MAX_LINES_LISTED],
        "sites": assets.filter(level=Level.SITE).order_by("name"),
        "page": page_of(request, plans, size=20),
    }
    return render(request, "systems/list.html", context)


def _export_plans(request: SignedIn, plans: Iterable[Plan]) -> HttpResponseBase:
    rows = []
    for plan in plans:
        rows.append((plan.name, plan.asset.tag, plan.approved_target, str(plan.approved_by or "")))
    return export(request, "plans", ["plan", "asset", "approved_target", "approved_by"], rows)


def system_page(request: SignedIn, pk: int) -> HttpResponseBase:
    """How reliable a line or machine is as a whole, and which of its members matters most."""
    asset = visible_asset(request, pk)
    options = SystemOptions(request.GET)
    figures = None
    if options.is_valid():
        chosen = options.cleaned_data
        with options.showing_errors():
            diagram = diagram_of(asset, chosen["laws"])
            if diagram.members:
                figures = system_figures(diagram, chosen["times"], chosen["at"])
    if figures and wants_export(request):
        return _export_blocks(request, figures)
    return render(
        request, "systems/system.html", {**system_context(asset), "options": options, "figures": figures}
    )


def _export_blocks(request: SignedIn, figures: SystemFigures) -> HttpResponseBase:
    time_columns = [f"reliability_at_{time:.10g}" for time in figures.times]
    rows: list[list[Value]] = []
    for row in figures.rows:
        rows.append([row.node.asset.tag, row.node.label, *row.reliabilities, row.importance])
    return export(request, "system", ["tag", "block", *time_columns, "importance"], rows)


@for_admins
@require_POST
def set_needs(request: SignedIn, pk: int) -> HttpResponse:
    """Sets how many of a group's members must work, and goes back to the diagram in which that was chosen."""
    group = visible_asset(request, pk, level=Level.GROUP)
    with actions.showing_result(request, _("Saved %(record)s.") % {"record": group}):
        update_asset(asset=group, needs=_chosen_needs(request, group))
    shown_id = id_parameter(request, "system")
    return redirect("system", shown_id if shown_id in group.path else group.pk)


def _chosen_needs(request: SignedIn, group: Asset) -> int | None:
    """None stands for all of the members."""
    typed = request.POST.get("needs", "")
    if not typed:
        return None
    needs = id_in(typed)
    if needs is None or not 1 <= needs <= group.children.count():
        raise ValidationError(_("That is not one of the answers."))
    return needs
