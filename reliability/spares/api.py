from typing import Any

from django.http import HttpRequest
from django.shortcuts import get_object_or_404
from ninja import Field, Query, Router, Schema
from pydantic import model_validator

from plant.accounts.access import SignedIn
from plant.api.errors import REFUSALS
from plant.api.types import Input, Paging, Text
from plant.assets.models import Site
from plant.assets.names import key_of
from plant.stores.api import QuantityNumber
from reliability.analysis.api.calculating import LawIn, NotNegative, Positive, Share, calculator
from reliability.methods import spares as methods

from .sizing import size_parts

router = Router()


class SparesIn(Input):
    demand: NotNegative | None = Field(None, description="In a period. Or give a law.")
    law: LawIn | None = None
    positions: Positive = 1
    interval: Positive | None = Field(None, description="The age at which it is renewed")
    period: Positive
    unit_price: Positive
    order_cost: NotNegative
    holding_rate: Positive = Field(description="A share of the price, per period")
    lead_time: NotNegative
    service_level: Share | None = None

    @model_validator(mode="after")
    def has_one_source(self) -> "SparesIn":
        if (self.demand is None) == (self.law is None):
            raise ValueError("give either demand or law")
        if self.law is None and (self.interval or self.positions != 1):
            raise ValueError("positions and interval go with a law, and not with a demand")
        return self


class SizeOut(Schema):
    part: int
    name: str
    unit: str
    demand: float | None = Field(description="A year")
    abc: str | None
    order_quantity: QuantityNumber | None
    reorder_point: QuantityNumber | None
    to_order: QuantityNumber
    budget: float | None


class Sizes(Schema):
    items: list[SizeOut]
    count: int


class SiteFilter(Paging):
    site: Text = Field(description="The site's tag")


@calculator(router, "spares")
def spares(request: HttpRequest, body: SparesIn) -> dict[str, Any]:
    """Demand, economic order quantity and reorder point. All times are in one unit."""
    law = body.law.law() if body.law else None
    demand = (
        methods.spares_demand(law, body.period, positions=body.positions, interval=body.interval)
        if law
        else body.demand or 0.0
    )
    quantity = methods.economic_quantity(
        demand=demand, **body.model_dump(include={"order_cost", "unit_price", "holding_rate"})
    )
    in_lead_time = demand * body.lead_time / body.period
    return {
        "demand": demand,
        "shortcut_demand": law and methods.shortcut_demand(law, body.period, positions=body.positions),
        "economic_quantity": quantity,
        "order_quantity": methods.rounded_up(quantity),
        "lead_time_demand": in_lead_time,
        "reorder_point": methods.reorder_point(in_lead_time, body.service_level),
    }


@router.get("/spares", response={200: Sizes, **REFUSALS}, tags=["Parts"])
def list_sizes(request: SignedIn, wanted: Query[SiteFilter]) -> Any:
    """Each part's demand and stock levels, and how many to order now."""
    sized = size_parts(
        get_object_or_404(Site.objects.visible_to(request.user), root__key=key_of(wanted.site))
    )
    figures = ("demand", "order_quantity", "reorder_point", "to_order", "budget")
    items = [
        {
            "part": each.part.pk,
            "name": each.part.name,
            "unit": each.part.unit,
            "abc": each.abc or None,
            **{name: getattr(each, name) for name in figures},
        }
        for each in sized[wanted.offset : wanted.offset + wanted.limit]
    ]
    return {"items": items, "count": len(sized)}
