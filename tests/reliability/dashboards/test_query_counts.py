"""The busiest pages make a fixed number of queries, however much a site has."""

from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from plant.assets.models import Asset
from reliability.analysis.models import Analysis
from reliability.demo.simulator import simulate

pytestmark = pytest.mark.django_db(transaction=True)


@pytest.mark.parametrize(("assets", "events"), [(8, 40), (100, 4000)])
def test_the_query_counts(empty_queue, engineer, assets, events):
    simulate(assets=assets, events=events, seed=1)
    machine = Asset.objects.machines().earliest("pk")
    yesterday = timezone.localdate() - timedelta(days=1)
    stop = {"asset": machine.pk, "start_date": yesterday, "start_time": "10:00", "hours": 1}

    counts = {}

    def count(name, address, form=None):
        with CaptureQueriesContext(connection) as queries:
            response = engineer.post(address, form) if form else engineer.get(address)
        assert response.status_code == (302 if form else 200)
        counts[name] = len(queries)

    count("dashboard", "/")
    count("dashboard by days", f"/?since={yesterday.year}-01-02&until={yesterday.year + 1}-01-02")
    count("log", "/events/")
    count("save", "/events/new/", stop)
    count("machine", machine.get_absolute_url())
    # Now the page must reassess the machine first.
    Analysis.objects.update(as_of=timezone.now() - timedelta(hours=1))
    count("aged machine", machine.get_absolute_url())

    assert counts == {}
