"""The forms of parts and stock. The pages that show them with their demand are in `reliability.spares`."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext as _

from plant.accounts.access import SignedIn, for_engineers
from plant.downtime.models import Event
from plant.pages.addresses import id_parameter
from plant.pages.forms import form_page, posted

from . import services
from .forms import FitForm, MoveForm, PartForm, PartsUsedForm
from .models import Part


def visible_part(request: SignedIn, pk: int) -> Part:
    return get_object_or_404(
        Part.objects.visible_to(request.user).with_stock().select_related("site__root"), pk=pk
    )


@for_engineers
def edit_part(request: SignedIn, pk: int | None = None) -> HttpResponse:
    part = visible_part(request, pk) if pk else Part()

    def save(values: dict[str, Any]) -> Part:
        return services.save_part(part=part if pk else Part(site=values.pop("site")), **values)

    return form_page(
        request,
        PartForm(posted(request), part, user=request.user, site=id_parameter(request, "site")),
        save,
        title=str(part) or _("Add a part"),
        back=reverse("parts") + (f"?site={part.site_id}" if pk else ""),
        delete=(_("Delete this part?"), lambda: services.delete_part(part=part)) if pk else None,
    )


@for_engineers
def fit_part(request: SignedIn, pk: int) -> HttpResponse:
    part = visible_part(request, pk)
    fit = part.fits.filter(asset=id_parameter(request, "asset") or 0).first()
    return form_page(
        request,
        FitForm(
            posted(request), part=part, initial={"asset": fit.asset, "quantity": fit.quantity} if fit else {}
        ),
        lambda values: services.set_fit(part=part, **values),
        title=_("Where %(part)s fits") % {"part": part},
        back=part.get_absolute_url(),
    )


@for_engineers
def move_stock(request: SignedIn, pk: int) -> HttpResponse:
    part = visible_part(request, pk)
    return form_page(
        request,
        MoveForm(posted(request), part=part),
        lambda values: services.move_stock(part=part, **values),
        title=_("Stock of %(part)s") % {"part": part},
        back=part.get_absolute_url(),
    )


@for_engineers
def parts_of_event(request: SignedIn, pk: int) -> HttpResponse:
    event = get_object_or_404(Event.objects.visible_to(request.user).for_listing(), pk=pk)
    form = PartsUsedForm(posted(request), asset=event.asset, used=services.parts_used(event=event))
    return form_page(
        request,
        form,
        lambda _values: services.use_parts(event=event, quantities=form.quantities()),
        title=_("Parts used"),
        lead=str(event) if form.fields else _("This site has no spare parts yet."),
        back=event.get_absolute_url(),
    )
