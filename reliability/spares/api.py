"""The API's list of stock levels, and the calculator for spare parts."""

from typing import TypedDict

from django.http import HttpRequest
from django.shortcuts import get_object_or_404
from ninja import Field, Query, Router, Schema
from pydantic import model_validator

from plant.accounts.access import SignedIn
from plant.api.errors import ERROR_RESPONSES
from plant.api.types import Input, Paging, Text
from plant.assets.models import Site
from plant.assets.names import key_of
from plant.stores.api import QuantityNumber
from plant.stores.quantities import Quantity
from reliability.analysis.api.calculating import LawIn, NotNegative, Positive, Share, calculator
from reliability.methods import spares as methods

from .levels import SizedPart
from .sizing import size_parts

router = Router()


class SparesIn(Input):
    demand: NotNegative | None = Field(
        None, description="Parts used in a period. Give either this or a life distribution in `law`."
    )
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


class SparesAnswer(TypedDict):
    demand: float
    # What the common hand calculation gives. None without a distribution.
    shortcut_demand: float | None
    economic_quantity: float
    order_quantity: int
    lead_time_demand: float
    reorder_point: int


class SizeOut(Schema):
    part: int
    name: str
    unit: str
    demand: float | None = Field(description="Parts used in a year")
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
def spares(request: HttpRequest, body: SparesIn) -> SparesAnswer:
    """Demand, economic order quantity and reorder point. All times are in one unit."""
    if body.law:
        law = body.law.law()
        demand = methods.spares_demand(law, body.period, positions=body.positions, interval=body.interval)
        shortcut_demand = methods.shortcut_demand(law, body.period, positions=body.positions)
    else:
        demand = body.demand or 0.0
        shortcut_demand = None
    quantity = methods.economic_quantity(
        demand=demand, order_cost=body.order_cost, unit_price=body.unit_price, holding_rate=body.holding_rate
    )
    lead_time_demand = demand * body.lead_time / body.period
    return SparesAnswer(
        demand=demand,
        shortcut_demand=shortcut_demand,
        economic_quantity=quantity,
        order_quantity=methods.rounded_up(quantity),
        lead_time_demand=lead_time_demand,
        reorder_point=methods.reorder_point(lead_time_demand, body.service_level),
    )


@router.get("/spares", response={200: Sizes, **ERROR_RESPONSES}, tags=["Parts"])
def list_sizes(request: SignedIn, wanted: Query[SiteFilter]) -> Sizes:
    """Each part's demand and stock levels, and how many to order now."""
    site = get_object_or_404(Site.objects.visible_to(request.user), root__key=key_of(wanted.site))
    parts = size_parts(site)
    page = parts[wanted.offset : wanted.offset + wanted.limit]
    return Sizes(items=[_size_out(sized) for sized in page], count=len(parts))


def _size_out(sized: SizedPart) -> SizeOut:
    return SizeOut(
        part=sized.part.pk,
        name=sized.part.name,
        unit=sized.part.unit,
        demand=sized.demand,
        abc=sized.abc or None,
        order_quantity=_as_number(sized.order_quantity),
        reorder_point=_as_number(sized.reorder_point),
        to_order=float(sized.to_order),
        budget=sized.budget,
    )


def _as_number(quantity: Quantity | None) -> float | None:
    return None if quantity is None else float(quantity)
