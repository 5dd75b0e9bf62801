"""The pages of a machine's hour meter."""

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from plant.accounts.access import SignedIn, for_engineers
from plant.assets.exports import READING_COLUMNS, reading_rows
from plant.assets.forms.sites import ReadingForm
from plant.assets.models import Level, MeterReading
from plant.assets.services import meters
from plant.pages.exports import export, wants_export
from plant.pages.forms import form_page, post_data
from plant.pages.paging import page_of

from .tree import visible_asset


def meter(request: SignedIn, pk: int) -> HttpResponseBase:
    """Lists the readings. An engineer can also add one."""
    machine = visible_asset(request, pk, level=Level.MACHINE)
    if wants_export(request):
        return export(request, "readings", READING_COLUMNS, reading_rows(machine, machine.readings.all()))
    if request.method == "POST" and not request.user.can_log:
        raise PermissionDenied
    form = ReadingForm(post_data(request), machine=machine, reading=None)
    if form.is_valid():
        with form.showing_errors():
            meters.save_reading(machine=machine, **form.cleaned_data)
            messages.success(request, _("The reading is saved."))
            return redirect("meter", machine.pk)
    page = page_of(request, machine.readings.order_by("-at"))
    return render(request, "assets/meter.html", {"asset": machine, "form": form, "page": page})


@for_engineers
def edit_reading(request: SignedIn, pk: int) -> HttpResponse:
    reading = get_object_or_404(MeterReading.objects.visible_to(request.user), pk=pk)
    machine = reading.machine
    return form_page(
        request,
        ReadingForm(post_data(request), machine=machine, reading=reading),
        lambda values: meters.save_reading(machine=machine, reading=reading, **values),
        title=_("A meter reading of %(asset)s") % {"asset": machine},
        back=reading.get_absolute_url(),
        delete=(_("Delete this reading?"), lambda: meters.delete_reading(reading=reading)),
    )
