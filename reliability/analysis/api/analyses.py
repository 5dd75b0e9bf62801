"""The route that gives an analysis. Its schemas only document what `Analysis.as_dict` returns."""

from typing import Any

from django.http import Http404, JsonResponse
from django.shortcuts import get_object_or_404
from ninja import Router, Schema
from ninja.errors import HttpError

from plant.accounts.access import SignedIn
from plant.api.errors import ERROR_RESPONSES
from plant.assets.api import assets_of
from reliability.analysis.refresh.refreshing import fresh_analysis

router = Router(tags=["Assets"])


class LivesOut(Schema):
    failures: list[float]
    suspensions: list[float]


class NoteOut(Schema):
    code: str
    text: str


class AnalysisOut(Schema):
    model_config = {"extra": "allow"}

    site: str
    tag: str
    name: str
    level: str
    breakdowns: int
    operating_hours: float
    downtime_hours: float
    mtbf: float | None
    mttr: float | None
    availability: float | None
    age: float | None
    lives: LivesOut
    fits: dict[str, dict[str, Any]]
    best: str | None
    law: dict[str, Any] | None
    trend: dict[str, Any]
    advice: dict[str, Any]
    notes: list[NoteOut]


@router.get("/assets/{id}/analysis", response={200: AnalysisOut, **ERROR_RESPONSES})
def get_analysis(request: SignedIn, id: int) -> Any:
    """The figures, fits and advice of a machine or component, as in `report --json`."""
    asset = get_object_or_404(assets_of(request), pk=id)
    if not asset.is_equipment:
        raise Http404
    analysis = fresh_analysis(asset)
    if analysis is None:
        raise HttpError(500, "The analysis failed. The server's log has the cause.")
    return JsonResponse(analysis.as_dict())
