from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from plant.assets.models import Asset
from plant.assets.services.tree import add_asset
from plant.stores.models import Part
from plant.stores.services import save_part, set_fit
from plant.work.services import complete_order, raise_now
from reliability.adoption.services import adopt_advice, adopt_decision
from reliability.analysis.services import save_settings
from reliability.demo.simulator import simulate
from reliability.rcm.services import set_task
from tests.records import log
from tests.studies import DISCARD, decided


def add_a_row_to_each_list(machine, kit, name):
    part = add_asset(parent=machine, level="component", name=name)
    log(part, "2024-03-01T08:00", 1, failure_mode=name)
    save_settings(asset=part, basis="stated", stated={"family": "weibull", "shape": 3, "scale": 100})
    adopt_advice(asset=part)
    task = adopt_decision(entry=set_task(entry=decided(part, DISCARD, mode=name), every=1, unit="days"))
    complete_order(order=raise_now(task=task), parts={kit: 1})
    for spare in (kit, save_part(part=Part(site=machine.site), name=name)):
        set_fit(part=spare, asset=part, quantity=1)


def queries_of(client, address):
    def fetch():
        response = client.get(address)
        assert response.status_code == 200
        response.getvalue()

    fetch()  # the first brings the analyses up to date
    with CaptureQueriesContext(connection) as queries:
        fetch()
    return len(queries)


@pytest.mark.slow
def test_more_rows_take_no_more_queries(admin, site, pump):
    kit = save_part(part=Part(site=site), name="Kit")
    lists = ["orders", "orders-closed", "work-month", "work-week", "tasks", "parts", "rcm", "modes"]
    of_machine = ["rcm-study", "rcm-fmea", "rcm-decisions", "system", "labels"]
    addresses = [
        *map(reverse, lists),
        *(reverse(route, args=[pump.pk]) for route in of_machine),
        *(f"{reverse(route)}?export=csv" for route in ("changes", "tree", "tasks", "orders-closed")),
        kit.get_absolute_url(),
        *map(reverse, ("causes", "ahead", "flaws", "report")),
    ]
    counts = []
    for names in ("A", "BC"):
        for name in names:
            add_a_row_to_each_list(pump, kit, name)
        counts.append({address: queries_of(admin, address) for address in addresses})

    assert counts[1] == counts[0]


@pytest.mark.slow
@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize(("assets", "events"), [(8, 320), (100, 4000)])
def test_the_busiest_pages_take_these_queries_at_any_size(empty_queue, travel, engineer, assets, events):
    travel("2025-06-15T12:00")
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
    travel(f"{timezone.now() + timedelta(minutes=1)}")  # now the page must reassess the machine first
    count("aged machine", machine.get_absolute_url())

    assert counts == {
        "dashboard": 18,
        "dashboard by days": 24,
        "log": 5,
        "save": 43,
        "machine": 16,
        "aged machine": 34,
    }
