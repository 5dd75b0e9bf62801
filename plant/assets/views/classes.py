"""The pages of equipment classes."""

from django.contrib import messages
from django.db.models import Count, Q
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from plant.accounts.access import SignedIn, for_admins, for_admins_of_all_sites
from plant.assets.forms.tree import ClassForm
from plant.assets.models import Asset, EquipmentClass
from plant.assets.services import classes
from plant.pages.exports import export, wants_export
from plant.pages.forms import form_page, post_data


@for_admins
def class_list(request: SignedIn) -> HttpResponseBase:
    form = ClassForm(post_data(request))
    if form.is_valid():
        with form.showing_errors():
            added = classes.class_named(form.cleaned_data["name"])
            messages.success(request, _("Saved %(record)s.") % {"record": added})
            return redirect("classes")
    members = Count("assets", filter=Q(assets__in=Asset.objects.visible_to(request.user)))
    listed = EquipmentClass.objects.annotate(members=members).order_by("key")
    if wants_export(request):
        return export(request, "classes", ["class", "assets"], listed.values_list("name", "members"))
    return render(request, "assets/classes.html", {"form": form, "classes": listed})


@for_admins_of_all_sites
def edit_class(request: SignedIn, pk: int) -> HttpResponse:
    """All sites share the classes. So an admin of only some sites may add a class, but may not change one."""
    equipment_class = get_object_or_404(EquipmentClass, pk=pk)
    form = ClassForm(
        post_data(request), initial={"name": equipment_class.name, "version": equipment_class.version}
    )
    return form_page(
        request,
        form,
        lambda values: classes.rename_class(equipment_class=equipment_class, **values),
        title=equipment_class.name,
        back=reverse("classes"),
        delete=(_("Delete this class?"), lambda: classes.delete_class(equipment_class=equipment_class)),
    )
