"""The tree, and the forms that open inside it."""

from typing import Any

from django.contrib import messages
from django.db import transaction
from django.db.models import Case, When
from django.db.models.functions import Length
from django.http import HttpResponse, HttpResponseBase, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_POST

from plant.accounts.access import SignedIn, for_admins
from plant.assets import outline
from plant.assets.exports import ASSET_COLUMNS, asset_rows
from plant.assets.forms.tree import AssetForm, CopyForm, MergeForm, MoveForm, RetireForm
from plant.assets.models import Asset, Holiday, Level, MeterReading, RecordSpan, Site
from plant.assets.names import key_of
from plant.assets.services import tree
from plant.assets.services.classes import class_named
from plant.assets.services.copying import copy_machine
from plant.assets.services.merging import merge_assets
from plant.history.changes import states_of
from plant.history.views import change_list
from plant.pages import actions
from plant.pages.addresses import id_parameter
from plant.pages.exports import export, wants_export
from plant.pages.forms import posted

SUGGESTIONS = 12


def visible_asset(request: SignedIn, pk: int, **filters: Any) -> Asset:
    return get_object_or_404(Asset.objects.visible_to(request.user).select_related("site"), pk=pk, **filters)


def tree_page(request: SignedIn) -> HttpResponseBase:
    assets = Asset.objects.visible_to(request.user)
    focus = assets.filter(pk=id_parameter(request, "show") or 0).first()
    show_retired = bool(request.GET.get("retired") or (focus and focus.retired))
    text = request.GET.get("q", "").strip()[:200]
    if wants_export(request) and not text:
        # With the retired ones, since their events need them.
        return export(request, "assets", ASSET_COLUMNS, asset_rows(assets))
    assets = assets if show_retired else assets.in_service()
    if wants_export(request):
        return export(request, "assets", ASSET_COLUMNS, asset_rows(assets.matching(text)))
    nodes, matches = outline.search(assets, text) if text else (outline.outline(assets, focus=focus), 0)
    context = {
        "nodes": nodes,
        "focus": focus,
        "text": text,
        "matches": matches,
        "most_matches": outline.MAX_MATCHES,
        "show_retired": show_retired,
    }
    return render(
        request, "assets/outline.html" if request.headers.get("HX-Request") else "assets/tree.html", context
    )


def branch(request: SignedIn, pk: int) -> HttpResponse:
    show_retired = bool(request.GET.get("retired"))
    assets = Asset.objects.all() if show_retired else Asset.objects.in_service()
    nodes = outline.children_of(assets, visible_asset(request, pk))
    return render(request, "assets/nodes.html", {"nodes": nodes, "show_retired": show_retired})


def suggestions(request: SignedIn) -> JsonResponse:
    assets = Asset.objects.visible_to(request.user)
    if not request.GET.get("retired"):
        assets = assets.in_service()
    if site := id_parameter(request, "site"):
        assets = assets.filter(site=site)
    if level := request.GET.get("level"):
        assets = assets.filter(level=level)
    if without := id_parameter(request, "without"):
        assets = assets.exclude(pk=without)
    text = request.GET.get("q", "")[:200]
    found = (
        assets.matching(text)
        .select_related("site__root", "machine", "parent")
        .order_by(
            Case(When(key=key_of(text), then=0), default=1),
            Case(When(level=Level.MACHINE, then=0), When(level=Level.COMPONENT, then=1), default=2),
            Length("name"),
            "key",
        )
    )
    items = [
        {"id": each.pk, "label": each.full_name, "where": _where(each), "zone": each.site.time_zone}
        for each in found[:SUGGESTIONS]
    ]
    return JsonResponse({"items": items})


def _where(asset: Asset) -> str:
    group = asset.parent.name if asset.parent and asset.parent.level == Level.GROUP else None
    return " · ".join(
        filter(None, [asset.get_level_display(), str(asset.site) if asset.parent else None, group])
    )


@for_admins
def add(request: SignedIn, pk: int) -> HttpResponse:
    parent = visible_asset(request, pk)
    form = AssetForm(posted(request), parent=parent)
    if form.is_valid():
        with form.reporting(), transaction.atomic():
            details = _details(form)
            del details["version"]
            return _saved(request, tree.add_asset(parent=parent, **details))
    return _form(request, form, parent, _("Add to %(asset)s") % {"asset": parent}, _("Add"))


@for_admins
def edit(request: SignedIn, pk: int) -> HttpResponse:
    asset = visible_asset(request, pk)
    form = AssetForm(posted(request), parent=asset.parent, asset=asset)
    if form.is_valid():
        with form.reporting(), transaction.atomic():
            return _saved(request, tree.update_asset(asset=asset, **_details(form)))
    return _form(request, form, asset, _("Edit %(asset)s") % {"asset": asset}, _("Save"))


def _details(form: AssetForm) -> dict[str, Any]:
    details = dict(form.cleaned_data)
    if "equipment_class" in details:
        details["equipment_class"] = class_named(details["equipment_class"])
    return details


@for_admins
def move(request: SignedIn, pk: int) -> HttpResponse:
    asset = visible_asset(request, pk)
    form = MoveForm(posted(request), asset=asset)
    if form.is_valid():
        with form.reporting():
            return _saved(request, tree.update_asset(asset=asset, **form.cleaned_data))
    return _form(request, form, asset, _("Move %(asset)s") % {"asset": asset}, _("Move"))


@for_admins
def merge(request: SignedIn, pk: int) -> HttpResponse:
    """It cannot be undone, so a first post only shows what would happen."""
    asset = visible_asset(request, pk)
    form = MergeForm(posted(request), asset=asset)
    preview = None
    if form.is_valid():
        with form.reporting():
            into = form.cleaned_data["into"]
            if request.POST.get("previewed") == str(into.pk):
                merge_assets(asset=asset, into=into)
                messages.success(
                    request, _("Merged %(asset)s into %(into)s.") % {"asset": asset, "into": into}
                )
                return _back_to_tree(into.pk)
            preview = merge_assets(asset=asset, into=into, dry_run=True)
    button = _("Merge") if preview else _("See what will change")
    return _form(request, form, asset, _("Merge %(asset)s") % {"asset": asset}, button, preview=preview)


@for_admins
def copy(request: SignedIn, pk: int) -> HttpResponse:
    machine = visible_asset(request, pk, level=Level.MACHINE)
    form = CopyForm(posted(request), machine=machine)
    if form.is_valid():
        with form.reporting():
            copies = copy_machine(machine=machine, **form.copies())
            done = ngettext(
                "Added %(count)s copy of %(asset)s.", "Added %(count)s copies of %(asset)s.", len(copies)
            )
            messages.success(request, done % {"count": len(copies), "asset": machine})
            return _back_to_tree(copies[0].pk)
    return _form(request, form, machine, _("Copy %(asset)s") % {"asset": machine}, _("Copy"))


@for_admins
def retire(request: SignedIn, pk: int) -> HttpResponse:
    asset = visible_asset(request, pk)
    form = RetireForm(posted(request), asset=asset)
    if form.is_valid():
        with form.reporting():
            if "delete" in request.POST:
                tree.delete_asset(asset=asset)
                messages.success(request, _("Deleted %(record)s.") % {"record": asset})
                return _back_to_tree(asset.parent_id)
            tree.retire_asset(asset=asset, at=form.cleaned_data["retired"])
            messages.success(request, _("Retired %(asset)s.") % {"asset": asset})
            return _back_to_tree(asset.pk)
    unused = not (asset.children.exists() or asset.events.exists() or asset.readings.exists())
    return _form(
        request, form, asset, _("Retire %(asset)s") % {"asset": asset}, _("Retire"), offer_delete=unused
    )


@for_admins
@require_POST
def restore(request: SignedIn, pk: int) -> HttpResponse:
    asset = visible_asset(request, pk)
    with actions.reporting(request, _("%(asset)s is back in service.") % {"asset": asset}):
        tree.restore_asset(asset=asset)
    return _back_to_tree(asset.pk)


def changes(request: SignedIn, pk: int) -> HttpResponseBase:
    asset = visible_asset(request, pk)
    states = [states_of(Asset, pgh_obj=asset), states_of(MeterReading, machine=asset)]
    if asset.level == Level.SITE:
        states += [states_of(model, site=asset.site_id) for model in (RecordSpan, Holiday)]
        states.append(states_of(Site, pgh_obj=asset.site_id))
    return change_list(request, *states, about=asset)


def _saved(request: SignedIn, asset: Asset) -> HttpResponse:
    messages.success(request, _("Saved %(record)s.") % {"record": asset})
    return _back_to_tree(asset.pk)


def _back_to_tree(pk: int | None) -> HttpResponse:
    return redirect(reverse("tree") + (f"?show={pk}" if pk else ""))


def _form(request: SignedIn, form: Any, asset: Asset, title: str, button: str, **more: Any) -> HttpResponse:
    template = "assets/form_in_tree.html" if request.headers.get("HX-Request") else "assets/form_page.html"
    return render(request, template, {"form": form, "asset": asset, "title": title, "button": button, **more})
