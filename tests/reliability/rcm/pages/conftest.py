import pytest

from plant.assets.services.tree import add_asset
from reliability.rcm import services
from reliability.rcm.models import Function, FunctionalFailure


@pytest.fixture
def study(pump):
    return services.start_study(machine=pump)


@pytest.fixture
def failure(study):
    function = services.save_piece(piece=Function(study=study), text="Pump water")
    return services.save_piece(piece=FunctionalFailure(study=study), function=function, text="No flow")


@pytest.fixture
def twin(site):
    twin = add_asset(parent=site.asset, level="machine", tag="P-2", name="Spare pump")
    add_asset(parent=twin, level="component", name="Seal")
    return twin
