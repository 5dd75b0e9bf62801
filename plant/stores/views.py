"""The form pages of parts and stock. The pages that show a part with its demand are in `reliability.spares`."""

from collections.abc import Mapping
from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext as _

from plant.accounts.access import SignedIn, for_engineers
from plant.downtime.models import Event
from plant.pages.addresses import id_parameter
from plant.pages.forms import form_page, post_data

from . import services
from .forms import FitForm, MoveForm, PartForm, PartsUsedForm
from .models import Part


def visible_part(request: SignedIn, pk: int) -> Part:
    """The part with this id, with its stock. It gives status 404 if there is none that the user may see."""
    parts = Part.objects.visible_to(request.user).with_stock().select_related("site__root")
    return get_object_or_404(parts, pk=pk)


@for_engineers
def add_part(request: SignedIn) -> HttpResponse:
    def save(values: Mapping[str, Any]) -> Part:
        details = dict(values)
        part = Part(site=details.pop("site"))
        return services.save_part(part=part, **details)

    form = PartForm(post_data(request), Part(), user=request.user, site=id_parameter(request, "site"))
    return form_page(request, form, save, title=_("Add a part"), back=reverse("parts"))


@for_engineers
def edit_part(request: SignedIn, pk: int) -> HttpResponse:
    part = visible_part(request, pk)
    return form_page(
        request,
        PartForm(post_data(request), part, user=request.user),
        lambda values: services.save_part(part=part, **values),
        title=str(part),
        back=f"{reverse('parts')}?site={part.site_id}",
        delete=(_("Delete this part?"), lambda: services.delete_part(part=part)),
    )


@for_engineers
def fit_part(request: SignedIn, pk: int) -> HttpResponse:
    """Adds an asset that the part fits, or edits the one in `?asset=`."""
    part = visible_part(request, pk)
    fit = part.fits.filter(asset=id_parameter(request, "asset") or 0).first()
    initial = {"asset": fit.asset, "quantity": fit.quantity} if fit else {}
    return form_page(
        request,
        FitForm(post_data(request), part=part, initial=initial),
        lambda values: services.set_fit(part=part, **values),
        title=_("Where %(part)s fits") % {"part": part},
        back=part.get_absolute_url(),
    )


@for_engineers
def move_stock(request: SignedIn, pk: int) -> HttpResponse:
    part = visible_part(request, pk)
    return form_page(
        request,
        MoveForm(post_data(request), part=part),
        lambda values: services.move_stock(part=part, **values),
        title=_("Stock of %(part)s") % {"part": part},
        back=part.get_absolute_url(),
    )


@for_engineers
def parts_of_event(request: SignedIn, pk: int) -> HttpResponse:
    event = get_object_or_404(Event.objects.visible_to(request.user).for_listing(), pk=pk)
    form = PartsUsedForm(post_data(request), asset=event.asset, used=services.parts_used(event=event))
    return form_page(
        request,
        form,
        lambda _values: services.use_parts(event=event, quantities=form.quantities()),
        title=_("Parts used"),
        lead=str(event) if form.fields else _("This site has no spare parts yet."),
        back=event.get_absolute_url(),
    )
