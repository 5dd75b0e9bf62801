from datetime import timedelta

import pytest
from django.utils import timezone

from plant.assets.models import Asset, Site
from plant.downtime.models import Event
from tests.records import run


@pytest.mark.parametrize(("assets", "events"), [(1, 0), (5, 40), (23, 300)])
def test_the_simulator_makes_as_much_as_was_asked_up_to_today(db, assets, events):
    run("simulate", "--assets", assets, "--events", events, "--seed", 3)

    assert Asset.objects.filter(level__in=["machine", "component"]).count() == assets
    assert Event.objects.count() == events
    assert Event.objects.filter(start__gt=timezone.now() - timedelta(days=1)).exists() == bool(events)
    assert not Event.objects.filter(end__gt=timezone.now()).exists()


def test_a_seed_gives_the_same_log_again(db):
    for _ in range(2):
        run("simulate", "--assets", 6, "--events", 30, "--seed", 5)

    first, second = (
        list(site.events.order_by("pk").values_list("asset__tag", "failure_mode__name"))
        for site in Site.objects.all()
    )

    assert first == second
