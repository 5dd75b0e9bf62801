"""A small line, for the tests of systems."""

from plant.assets.services.tree import add_asset
from reliability.analysis.services import save_settings


def small_line(site):
    """A mill in series with a pair of pumps, of which one is enough. Each has a stated distribution."""
    line = add_asset(parent=site.asset, level="group", name="Line", cost_planned=100, cost_failure=2000)
    line.mill = add_asset(parent=line, level="machine", name="Mill")
    line.pumps = add_asset(parent=line, level="group", name="Pumps", needs=1)
    pumps = [add_asset(parent=line.pumps, level="machine", name=name) for name in ("A", "B")]
    _state_weibull(line.mill, scale=5000)
    for pump in pumps:
        _state_weibull(pump, scale=2000)
    return line


def _state_weibull(asset, scale):
    save_settings(asset=asset, basis="stated", stated={"family": "weibull", "shape": 2, "scale": scale})
