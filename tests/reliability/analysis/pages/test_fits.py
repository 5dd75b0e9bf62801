"""An asset's Fits page."""

import csv
import io

import numpy as np
import plotly.graph_objects as go
import pytest

from plant.downtime.models import Event
from tests.records import analysis_of, text_of
from tests.reliability.analysis.histories import PART_V, live


def test_the_fits_page_shows_lives_repairs_and_one_mode_and_exports_the_working(engineer, pump):
    live(pump, PART_V, failure_mode="Wear")
    Event.objects.filter(pk=Event.objects.latest("start").pk).update(failure_mode=None)
    address, mode = f"/assets/{pump.pk}/fits/", Event.objects.earliest("start").failure_mode_id

    def report(**options):
        context = engineer.get(address, options).context
        for chart in [
            *(chart for _key, _name, chart in context["charts"].papers),
            context["charts"].density,
        ]:
            go.Figure(chart)
        return context["report"]

    assert report(method="rry", ranks="benard", families="all").fits["weibull"].law.shape == pytest.approx(
        5.01787704
    )
    assert list(report(mode=mode).lives.suspensions) == [106]
    assert list(report(of="repairs").lives.failures) == [2] * 9
    exported = b"".join(
        engineer.get(address, {"ranks": "benard", "paper": "weibull", "export": "csv"}).streaming_content
    )
    _header, first, *_rest, total = csv.reader(io.StringIO(exported.decode()))
    assert [float(each) for each in (first[0], first[3], total[4])] == pytest.approx(
        [64, 0.7 / 8.4, np.log(PART_V).sum()]
    )
    assert f'href="/events/{first[-1]}/"' in engineer.get(address).content.decode()


@pytest.mark.parametrize(
    ("renewed", "lives"),
    [
        ("on", {"failures": [100, 300], "suspensions": [20]}),
        ("", {"failures": [100, 320], "suspensions": []}),
    ],
)
def test_an_event_left_out_leaves_the_fits_but_not_the_downtime(engineer, pump, renewed, lives):
    live(pump, [100, 20, 300])
    event = Event.objects.order_by("start")[2]

    engineer.post(f"/events/{event.pk}/leave-out/", {"reason": "Hit by a forklift", "renewed": renewed})

    found = analysis_of(pump)
    assert (found["lives"], found["breakdowns"], found["downtime_hours"]) == (lives, 4, 8)
    assert "Hit by a forklift" in text_of(engineer.get(f"/assets/{pump.pk}/fits/"))
    engineer.post(f"/events/{event.pk}/leave-out/", {"take_back": ""})
    assert analysis_of(pump)["lives"]["failures"] == [100, 20, 300]
