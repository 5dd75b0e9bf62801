from datetime import timedelta

import plotly.graph_objects as go
import pytest
from django.utils import timezone

from plant.assets.services.tree import add_asset
from plant.downtime.services.events import log_event
from tests.records import log, text_of


def test_the_headline_figures_add_up_the_machines(workshop, signed_in):
    context = signed_in("manager").get("/").context
    totals = context["overview"].of_machines

    # The press, oven and saw of the workshop's worked report.
    operating = 635.5 + 1181.25 + 1415
    assert (totals.breakdowns, totals.downtime_hours) == (5 + 2, 64.5 + 5.75)
    assert totals.mtbf == pytest.approx(operating / 7)
    assert totals.mttr == pytest.approx(70.25 / 6)
    assert totals.availability == pytest.approx(operating / (operating + 7.5 + 5.75))
    assert [row.machine.tag for row in context["rows"]] == ["PRESS", "OVEN", "SAW"]
    assert context["count_chart"]["data"][0]["x"] == [5, 2]
    assert context["downtime_chart"]["data"][0]["text"][0] == "64.5\xa0h"
    assert context["downtime_chart"]["data"][1]["x"] == pytest.approx([64.5 / 70.25, 1])
    assert go.Figure(context["trend_chart"]).data[0].y == (68.5, 1.75)


def test_what_is_down_now_is_listed(pump, engineer):
    log_event(asset=pump, start=timezone.now() - timedelta(hours=3), still_down=True)

    page = text_of(engineer.get("/"))

    assert "1 stop is open now." in page
    assert "3 h so far" in page


def test_a_period_leaves_older_months_out(pump, engineer):
    log(pump, "2024-02-01 10:00", 5)
    log_event(asset=pump, start=timezone.now())

    assert engineer.get("/").context["overview"].of_all.breakdowns == 2
    assert engineer.get("/", {"months": 3}).context["overview"].of_all.breakdowns == 1


def test_a_breakdown_of_a_whole_line_is_counted_once(site, engineer):
    line = add_asset(parent=site.asset, level="group", name="Line")
    for name in "AB":
        add_asset(parent=line, level="machine", name=name)
    log(line, "2024-02-01 10:00", 5, description="Power cut")

    response = engineer.get(line.get_absolute_url(), follow=True)

    overview = response.context["overview"]
    assert (overview.of_all.breakdowns, overview.of_all.downtime_hours, overview.of_machines.breakdowns) == (
        1,
        5,
        0,
    )
    assert "1 breakdown was logged on a whole site or group" in text_of(response)


def test_an_empty_installation_says_what_to_do(admin):
    assert "Add a site" in text_of(admin.get("/"))
