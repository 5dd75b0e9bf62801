"""The page of a feasibility study, and the forms for its criteria and its answers."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from plant.accounts.access import SignedIn, for_engineers
from plant.accounts.models import User
from plant.assets.models import Asset
from plant.assets.views.tree import visible_asset
from plant.pages.forms import form_page, post_data
from reliability.systems import services
from reliability.systems.feasibility.answers import Answers, answers_from_json
from reliability.systems.feasibility.weights import (
    Section,
    SectionWeights,
    can_be_studied,
    member_weights,
    sections_of,
)
from reliability.systems.models import Response, Study

from .charts import weights_chart
from .opening import system_context
from .study_forms import CriteriaForm, ResponseForm


@dataclass(frozen=True)
class ConsistencyCell:
    """How well the answers in one section agree with each other."""

    title: str
    # None if some pair has no answer.
    weights: SectionWeights | None


def study_page(request: SignedIn, pk: int) -> HttpResponse:
    """Which members are the easiest to improve, and how consistent the answers are."""
    asset = visible_asset(request, pk)
    context = system_context(asset)
    if can_be_studied(asset):
        context |= _study_context(services.study_of(asset), request.user)
    return render(request, "systems/study.html", context)


def _study_context(study: Study, user: User) -> dict[str, Any]:
    sections = sections_of(study)
    responses = list(study.responses.order_by("pk")) if study.pk else []
    all_answers = []
    respondent_rows = []
    for response in responses:
        answers = answers_from_json(response.answers)
        all_answers.append(answers)
        respondent_rows.append((response, _consistency_row(sections, [answers])))
    group_row = _consistency_row(sections, all_answers)
    context = {
        "sections": sections,
        "respondent_rows": respondent_rows,
        "group_row": group_row,
        "has_answered": any(response.user_id == user.pk for response in responses),
    }

    feasibility = member_weights(sections, all_answers)
    criteria_weights = group_row[0].weights
    if feasibility is None or criteria_weights is None:
        return context
    return context | {
        "easiest": max(feasibility, key=feasibility.__getitem__).name,
        "inconsistent": any(cell.weights and cell.weights.worst_pair for cell in group_row),
        "weights_chart": weights_chart(feasibility),
        "criteria_chart": weights_chart(criteria_weights.by_item),
    }


def _consistency_row(sections: list[Section], responses: Sequence[Answers]) -> list[ConsistencyCell]:
    return [ConsistencyCell(section.title, section.weigh(responses)) for section in sections]


@for_engineers
def edit_criteria(request: SignedIn, pk: int) -> HttpResponse:
    asset = visible_asset(request, pk)
    form = CriteriaForm(post_data(request), study=services.study_of(asset))
    return form_page(
        request,
        form,
        lambda values: services.set_criteria(
            asset=asset, criteria=form.criteria(), version=values["version"]
        ),
        title=_("Criteria"),
        lead=_(
            "People judge by these criteria how easy each member is to improve. To remove a criterion, empty its "
            "box. If you rename one, its answers are kept."
        ),
        back=reverse("feasibility", args=[asset.pk]),
    )


def add_response(request: SignedIn, pk: int) -> HttpResponse:
    """Anyone may give or change their own answers. Only an engineer may enter someone else's."""
    asset = visible_asset(request, pk)
    if "another" in request.GET:
        if not request.user.can_log:
            raise PermissionDenied
        return _response_form(request, asset, response=None, respondent=None)
    own = Response.objects.filter(study__asset=asset, user=request.user).first()
    return _response_form(request, asset, response=own, respondent=request.user)


@for_engineers
def edit_response(request: SignedIn, pk: int) -> HttpResponse:
    response = get_object_or_404(Response.objects.visible_to(request.user), pk=pk)
    return _response_form(request, response.study.asset, response=response, respondent=None)


def _response_form(
    request: SignedIn, asset: Asset, *, response: Response | None, respondent: User | None
) -> HttpResponse:
    """Shows, saves or deletes one person's answers. `respondent` is given if that person is the user."""
    if not can_be_studied(asset):
        raise Http404
    if response and "delete" in request.POST:
        services.delete_response(response=response)
        return redirect("feasibility", asset.pk)

    sections = sections_of(services.study_of(asset))
    form = ResponseForm(post_data(request), sections=sections, response=response, name=str(respondent or ""))
    if form.is_valid():
        with form.showing_errors():
            services.save_response(
                asset=asset,
                response=response,
                name=form.cleaned_data["name"],
                answers=form.answers(),
                user=respondent,
                version=form.cleaned_data["version"],
            )
            messages.success(request, _("The answers are saved."))
            return redirect("feasibility", asset.pk)
    context = {**system_context(asset), "form": form, "response": response}
    return render(request, "systems/response.html", context)
