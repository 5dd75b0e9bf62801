from decimal import Decimal

import pytest

from plant.stores.models import Part
from plant.stores.services import save_part, set_fit
from reliability.analysis.services import save_settings


@pytest.fixture
def kit(site, seal):
    part = save_part(
        part=Part(site=site),
        name="Kit <b>",
        unit_price=Decimal(100),
        order_cost=Decimal(50),
        lead_time_days=60,
    )
    set_fit(part=part, asset=seal, quantity=2)
    return part


@pytest.fixture
def worn(seal):
    save_settings(asset=seal, basis="stated", stated={"family": "weibull", "shape": 3, "scale": 2000})
