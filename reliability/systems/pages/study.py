from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from plant.accounts.access import SignedIn, for_engineers
from plant.assets.models import Asset
from plant.assets.views.tree import visible_asset
from plant.pages.forms import form_page, posted
from reliability.systems import services
from reliability.systems.feasibility import can_be_studied, sections_of, weights_of
from reliability.systems.models import Response

from .charts import weights_chart
from .forms import CriteriaForm, ResponseForm
from .system import heading_of


def study_page(request: SignedIn, pk: int) -> HttpResponse:
    asset = visible_asset(request, pk)
    context = heading_of(asset)
    if can_be_studied(asset):
        study = services.study_of(asset)
        sections, responses = sections_of(study), list(study.responses.order_by("pk")) if study.pk else []
        every = [each.answers for each in responses]
        group = [section.weighed(every) for section in sections]
        context |= {
            "sections": sections,
            "group": list(zip(sections, group, strict=True)),
            "responses": [
                (each, [(section, section.weighed([each.answers])) for section in sections])
                for each in responses
            ],
            "own": next((each for each in responses if each.user_id == request.user.pk), None),
        }
        if (weights := weights_of(sections, every)) and group[0]:
            shares = [(name, weights[number]) for number, name in sections[1].items]
            context |= {
                "easiest": max(shares, key=lambda each: each[1])[0],
                "inconsistent": any(each and each.worst for each in group),
                "weights_chart": weights_chart(shares),
                "criteria_chart": weights_chart(group[0].shares),
            }
    return render(request, "systems/study.html", context)


@for_engineers
def edit_criteria(request: SignedIn, pk: int) -> HttpResponse:
    asset = visible_asset(request, pk)
    form = CriteriaForm(posted(request), study=services.study_of(asset))
    return form_page(
        request,
        form,
        lambda values: services.set_criteria(
            asset=asset, criteria=form.criteria(), version=values["version"]
        ),
        title=_("Criteria"),
        lead=_("Clear one to remove it. A renamed criterion keeps its answers."),
        back=reverse("feasibility", args=[asset.pk]),
    )


def add_response(request: SignedIn, pk: int) -> HttpResponse:
    """Anyone may answer for themselves. Entering another's answers takes an engineer."""
    asset, for_another = visible_asset(request, pk), "another" in request.GET
    if for_another and not request.user.can_log:
        raise PermissionDenied
    own = None if for_another else Response.objects.filter(study__asset=asset, user=request.user).first()
    return _response_form(request, asset, own, in_person=not for_another)


@for_engineers
def edit_response(request: SignedIn, pk: int) -> HttpResponse:
    response = get_object_or_404(Response.objects.visible_to(request.user), pk=pk)
    return _response_form(request, response.study.asset, response, in_person=False)


def _response_form(
    request: SignedIn, asset: Asset, response: Response | None, *, in_person: bool
) -> HttpResponse:
    if not can_be_studied(asset):
        raise Http404
    if response and "delete" in request.POST:
        response.delete()
        return redirect("feasibility", asset.pk)
    sections = sections_of(services.study_of(asset))
    form = ResponseForm(
        posted(request), sections=sections, response=response, name=str(request.user) if in_person else ""
    )
    if form.is_valid():
        with form.reporting():
            named = {name: form.cleaned_data[name] for name in ("name", "version")}
            services.save_response(
                asset=asset,
                response=response,
                answers=form.answers(),
                user=request.user if in_person else None,
                **named,
            )
            messages.success(request, _("The answers are saved."))
            return redirect("feasibility", asset.pk)
    return render(request, "systems/response.html", {**heading_of(asset), "form": form, "response": response})
