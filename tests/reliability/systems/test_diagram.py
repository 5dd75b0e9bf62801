from datetime import timedelta

from plant.assets.services.tree import add_asset
from reliability.systems.diagram import diagram_of
from tests.records import at, log


def test_a_distribution_that_reaches_below_zero_gives_way_to_the_next_best(site, pump, travel):
    travel("2024-12-20")
    # One very short life among long ones suits the normal distribution best, which then starts below 100%.
    moment = at("2024-01-01T01:00")
    for hours in (0, 900, 500, 1250, 2, 750, 1500, 650, 1100, 800, 1000):
        moment += timedelta(hours=hours + 1)
        log(pump, moment.isoformat(timespec="minutes"), 1)

    [node] = diagram_of(site.asset).members

    assert node.analysis.law.family == "normal"
    assert node.analysis.law.reliability(0) < 0.99
    assert node.law.reliability(0) == 1


def test_an_empty_group_is_not_a_standby(line):
    add_asset(parent=line.pumps, level="group", name="Planned extension")

    assert [member.label for member in diagram_of(line.pumps).members] == ["A", "B"]
