"""The page of the asset tree, and the forms that open inside it."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse, HttpResponseBase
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
from plant.assets.services import tree
from plant.assets.services.copying import copy_machine
from plant.assets.services.merging import merge_assets
from plant.history.changes import states_of
from plant.history.views import change_list
from plant.pages import actions
from plant.pages.addresses import id_parameter
from plant.pages.exports import export, wants_export
from plant.pages.forms import Form, post_data

MAX_SEARCH_LENGTH = 200


def visible_asset(request: SignedIn, pk: int, **filters: Any) -> Asset:
    """The asset with this id. It gives status 404 if there is none that the user may see."""
    return get_object_or_404(Asset.objects.visible_to(request.user).select_related("site"), pk=pk, **filters)


def tree_page(request: SignedIn) -> HttpResponseBase:
    """The tree, expanded to the asset in `?show=`, or narrowed to the search in `?q=`."""
    all_assets = Asset.objects.visible_to(request.user)
    focus = all_assets.filter(pk=id_parameter(request, "show") or 0).first()
    show_retired = bool(request.GET.get("retired") or (focus and focus.retired))
    assets = all_assets if show_retired else all_assets.in_service()
    text = request.GET.get("q", "").strip()[:MAX_SEARCH_LENGTH]
    if wants_export(request):
        # A full export has the retired assets too, because an import of their events needs them.
        exported = assets.matching(text) if text else all_assets
        return export(request, "assets", ASSET_COLUMNS, asset_rows(exported))

    if text:
        nodes, match_count = outline.search(assets, text)
    else:
        nodes, match_count = outline.outline(assets, focus=focus), 0
    context = {
        "nodes": nodes,
        "focus": focus,
        "text": text,
        "matches": match_count,
        "most_matches": outline.MAX_MATCHES,
        "show_retired": show_retired,
    }
    template = "assets/outline.html" if request.headers.get("HX-Request") else "assets/tree.html"
    return render(request, template, context)


def branch(request: SignedIn, pk: int) -> HttpResponse:
    """The children of an asset, for when the user expands it."""
    parent = visible_asset(request, pk)
    show_retired = bool(request.GET.get("retired"))
    assets = Asset.objects.all() if show_retired else Asset.objects.in_service()
    nodes = outline.children_of(assets, parent)
    return render(request, "assets/nodes.html", {"nodes": nodes, "show_retired": show_retired})


@for_admins
def add(request: SignedIn, pk: int) -> HttpResponse:
    parent = visible_asset(request, pk)
    form = AssetForm(post_data(request), parent=parent)
    if form.is_valid():
        with form.showing_errors():
            details = dict(form.cleaned_data)
            del details["version"]
            return _saved(request, tree.add_asset(parent=parent, **details))
    return _render_form(request, form, parent, _("Add to %(asset)s") % {"asset": parent}, _("Add"))


@for_admins
def edit(request: SignedIn, pk: int) -> HttpResponse:
    asset = visible_asset(request, pk)
    form = AssetForm(post_data(request), parent=asset.parent, asset=asset)
    if form.is_valid():
        with form.showing_errors():
            return _saved(request, tree.update_asset(asset=asset, **form.cleaned_data))
    return _render_form(request, form, asset, _("Edit %(asset)s") % {"asset": asset}, _("Save"))


@for_admins
def move(request: SignedIn, pk: int) -> HttpResponse:
    asset = visible_asset(request, pk)
    form = MoveForm(post_data(request), asset=asset)
    if form.is_valid():
        with form.showing_errors():
            return _saved(request, tree.update_asset(asset=asset, **form.cleaned_data))
    return _render_form(request, form, asset, _("Move %(asset)s") % {"asset": asset}, _("Move"))


@for_admins
def merge(request: SignedIn, pk: int) -> HttpResponse:
    """A merge cannot be undone. So the first POST only shows what would happen, and the second one merges."""
    asset = visible_asset(request, pk)
    form = MergeForm(post_data(request), asset=asset)
    preview = None
    if form.is_valid():
        with form.showing_errors():
            into = form.cleaned_data["into"]
            if request.POST.get("previewed") == str(into.pk):
                merge_assets(asset=asset, into=into)
                messages.success(
                    request, _("Merged %(asset)s into %(into)s.") % {"asset": asset, "into": into}
                )
                return _back_to_tree(into.pk)
            preview = merge_assets(asset=asset, into=into, dry_run=True)
    button = _("Merge") if preview else _("See what will change")
    return _render_form(
        request, form, asset, _("Merge %(asset)s") % {"asset": asset}, button, preview=preview
    )


@for_admins
def copy(request: SignedIn, pk: int) -> HttpResponse:
    machine = visible_asset(request, pk, level=Level.MACHINE)
    form = CopyForm(post_data(request), machine=machine)
    if form.is_valid():
        with form.showing_errors():
            tags, names = form.tags_and_names()
            installed = form.cleaned_data["installed"]
            copies = copy_machine(machine=machine, tags=tags, names=names, installed=installed)
            done = ngettext(
                "Added %(count)s copy of %(asset)s.", "Added %(count)s copies of %(asset)s.", len(copies)
            )
            messages.success(request, done % {"count": len(copies), "asset": machine})
            return _back_to_tree(copies[0].pk)
    return _render_form(request, form, machine, _("Copy %(asset)s") % {"asset": machine}, _("Copy"))


@for_admins
def retire(request: SignedIn, pk: int) -> HttpResponse:
    """Retires an asset. For an asset that was never used, the form also offers to delete it."""
    asset = visible_asset(request, pk)
    form = RetireForm(post_data(request), asset=asset)
    if form.is_valid():
        with form.showing_errors():
            if "delete" in request.POST:
                tree.delete_asset(asset=asset)
                messages.success(request, _("Deleted %(record)s.") % {"record": asset})
                return _back_to_tree(asset.parent_id)
            tree.retire_asset(asset=asset, at=form.cleaned_data["retired"])
            messages.success(request, _("Retired %(asset)s.") % {"asset": asset})
            return _back_to_tree(asset.pk)
    is_used = asset.children.exists() or asset.events.exists() or asset.readings.exists()
    title = _("Retire %(asset)s") % {"asset": asset}
    return _render_form(request, form, asset, title, _("Retire"), offer_delete=not is_used)


@for_admins
@require_POST
def restore(request: SignedIn, pk: int) -> HttpResponse:
    asset = visible_asset(request, pk)
    with actions.showing_result(request, _("%(asset)s is back in service.") % {"asset": asset}):
        tree.restore_asset(asset=asset)
    return _back_to_tree(asset.pk)


def changes(request: SignedIn, pk: int) -> HttpResponseBase:
    """The change history of an asset and its meter. For a site, it includes the site's settings."""
    asset = visible_asset(request, pk)
    states = [states_of(Asset, pgh_obj=asset), states_of(MeterReading, machine=asset)]
    if asset.level == Level.SITE:
        states += [
            states_of(RecordSpan, site=asset.site_id),
            states_of(Holiday, site=asset.site_id),
            states_of(Site, pgh_obj=asset.site_id),
        ]
    return change_list(request, *states, about=asset)


def _saved(request: SignedIn, asset: Asset) -> HttpResponse:
    messages.success(request, _("Saved %(record)s.") % {"record": asset})
    return _back_to_tree(asset.pk)


def _back_to_tree(shown_id: int | None) -> HttpResponse:
    query = f"?show={shown_id}" if shown_id else ""
    return redirect(reverse("tree") + query)


def _render_form(
    request: SignedIn, form: Form, asset: Asset, title: str, button: str, **more: Any
) -> HttpResponse:
    """Shows a form inside the tree if htmx asks for it, and otherwise on a page of its own."""
    template = "assets/form_in_tree.html" if request.headers.get("HX-Request") else "assets/form_page.html"
    return render(request, template, {"form": form, "asset": asset, "title": title, "button": button, **more})
