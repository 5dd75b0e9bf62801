"""From a part's demand to its stock levels: when to order it, and how much."""

import math
from dataclasses import dataclass

from plant.stores.models import Part
from plant.stores.quantities import Quantity, exact_quantity, is_measure
from plant.timekeeping.periods import YEAR_DAYS
from reliability import methods
from reliability.methods.spares import rounded_up

from .demand import Use


@dataclass(frozen=True)
class SizedPart:
    """A part with its demand and stock levels. A figure is None if something that it needs is missing."""

    part: Part
    uses: list[Use]
    # Issues less returns, in the last twelve months.
    issued: Quantity = 0
    # Its class by yearly value: "A", "B" or "C". Empty if it has not been classed.
    abc: str = ""

    @property
    def demand(self) -> float | None:
        """Parts a year. A yearly use that was typed in overrules the one that is worked out."""
        if self.part.yearly_use is not None:
            return self.part.yearly_use
        known = [use.demand for use in self.uses if use.demand is not None]
        return sum(known) if known else None

    @property
    def is_partial(self) -> bool:
        """Whether the demand leaves out an asset whose use is unknown."""
        if self.part.yearly_use is not None or self.demand is None:
            return False
        return any(use.demand is None for use in self.uses)

    @property
    def budget(self) -> float | None:
        """The value of one year's demand."""
        if self.demand is None or self.part.unit_price is None:
            return None
        return self.demand * float(self.part.unit_price)

    @property
    def is_measured(self) -> bool:
        """Whether the part can be ordered in fractions, as oil can."""
        if self.part.unit:
            return is_measure(self.part.unit)
        return self._is_used_in_fractions

    @property
    def _is_used_in_fractions(self) -> bool:
        return any(use.fit.quantity % 1 for use in self.uses)

    @property
    def portion(self) -> Quantity:
        """How much is used at a time. Pieces fail one by one, but an oil change takes all its litres at once."""
        if self.is_measured or self._is_used_in_fractions:
            return max((use.fit.quantity for use in self.uses), default=1)
        return 1

    @property
    def order_quantity(self) -> Quantity | None:
        """The economic order quantity, rounded up."""
        part = self.part
        if not (self.demand and part.unit_price and part.holding_percent) or part.order_cost is None:
            return None
        cheapest = methods.economic_quantity(
            demand=self.demand,
            order_cost=float(part.order_cost),
            unit_price=float(part.unit_price),
            holding_rate=part.holding_percent / 100,
        )
        if self.is_measured:
            return max(_round_up_to_two_figures(cheapest), self.portion)
        return max(rounded_up(cheapest), 1)

    @property
    def reorder_point(self) -> Quantity | None:
        """The stock that lasts through the lead time, in whole portions."""
        part = self.part
        if self.demand is None or part.lead_time_days is None:
            return None
        service_level = part.service_percent / 100 if part.service_percent else None
        portions_in_lead_time = self.demand / float(self.portion) * part.lead_time_days / YEAR_DAYS
        return exact_quantity(methods.reorder_point(portions_in_lead_time, service_level) * self.portion)

    @property
    def stock_position(self) -> Quantity:
        """What is on the shelf, plus what is on order."""
        return max(self.part.stock, 0) + self.part.on_order

    @property
    def leftover(self) -> Quantity:
        """What remains after the last whole renewal. 150 L of oil are no use to a gearbox that takes 200 L."""
        return self.stock_position % self.portion if self.uses else 0

    @property
    def to_order(self) -> Quantity:
        """How much to order now. That is nothing until the stock position has fallen to the reorder point."""
        yearly_use = self.issued if self.demand is None else self.demand
        if not yearly_use or not self.part.is_known:
            return 0
        reorder_point = self.reorder_point or 0
        if self.stock_position - self.leftover > reorder_point:
            return 0
        usual_order = self.order_quantity or self.portion
        to_get_above_reorder_point = reorder_point + self.portion - self.stock_position
        quantity = max(usual_order, to_get_above_reorder_point)
        return exact_quantity(quantity) if self.is_measured else math.ceil(quantity)

    @property
    def on_order_after(self) -> Quantity:
        """How much will be on order once `to_order` has been ordered."""
        return exact_quantity(self.part.on_order + self.to_order)

    @property
    def order_value(self) -> float | None:
        """The price of `to_order`."""
        if self.part.unit_price is None:
            return None
        return float(self.to_order) * float(self.part.unit_price)


def _round_up_to_two_figures(amount: float) -> Quantity:
    """Rounds up to two significant figures. An amount of ten or more is rounded up to a whole number.

    >>> print(*map(_round_up_to_two_figures, [0.341, 4.11, 123.4]))
    0.35 4.2 124
    """
    if amount <= 0:
        return 0
    places = max(1 - math.floor(math.log10(amount)), 0)
    return exact_quantity(rounded_up(amount * 10**places) / 10**places)
