import threading
from datetime import timedelta

import pytest
from django.db import connection
from django.utils import timezone
from procrastinate.contrib.django.models import ProcrastinateJob

from plant.assets.models import Asset
from plant.assets.services.tree import add_asset, update_asset
from plant.downtime.machine_log import read_logs
from plant.downtime.models import Event
from reliability.analysis import tasks
from reliability.analysis.models import Analysis, PeriodTotal
from reliability.analysis.refresh import refreshing
from reliability.analysis.refresh.assessing import assess
from reliability.analysis.refresh.storing import store
from tests.records import analysis_of, log, text_of

committing = pytest.mark.django_db(transaction=True)


def stale():
    return refreshing.stale_machines(Asset.objects.all())


@committing
def test_a_save_leaves_the_machine_and_its_components_fresh(pump, seal):
    log(seal, "2024-03-01 10:00", 2)

    assert stale() == []
    assert [each.breakdowns for each in Analysis.objects.all()] == [1, 1]


@committing
def test_a_failed_fit_keeps_the_event_and_shows_no_old_figures(pump, engineer, monkeypatch):
    with monkeypatch.context() as broken:
        broken.setattr("reliability.analysis.refresh.assessing.fit_many", lambda histories: 1 / 0)
        log(pump, "2024-03-01 10:00", 2)
        page = text_of(engineer.get(pump.get_absolute_url()))

    assert Event.objects.count() == 1
    assert "could not be worked out" in page
    assert stale() == [pump.pk]
    assert engineer.get(pump.get_absolute_url()).context["analysis"].breakdowns == 1


@committing
def test_saves_that_race_end_in_the_result_of_all_of_them(pump):
    def save(day):
        log(pump, f"2024-03-{day:02} 10:00", 1)
        connection.close()

    threads = [threading.Thread(target=save, args=[day]) for day in range(1, 9)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()

    assert stale() == []
    assert Analysis.objects.get().lives.failures.tolist() == [23] * 7


def test_a_slow_refresh_does_not_overwrite_a_newer_one(pump):
    slow = assess(read_logs([pump.pk], timezone.now()))
    log(pump, "2024-03-01 10:00", 2)
    analysis_of(pump)

    store(slow)

    assert Analysis.objects.get().breakdowns == 1


@committing
def test_a_change_to_many_machines_goes_to_the_queue(empty_queue, site):
    machines = [add_asset(parent=site.asset, level="machine", name=f"M{number}") for number in range(5)]

    update_asset(asset=site.asset, calendar="Mon-Fri 08:00-16:00")

    assert stale() == [machine.pk for machine in machines]
    assert [job.task_name for job in ProcrastinateJob.objects.all()] == ["sweep_analyses"]
    tasks.sweep()
    for job in ProcrastinateJob.objects.filter(task_name="refresh_analyses"):
        tasks.refresh_block(**job.args)
    assert stale() == []


def test_a_moved_component_takes_its_history_along(site, pump, seal):
    other = add_asset(parent=site.asset, level="machine", name="Spare pump")
    log(seal, "2024-03-01 10:00", 2)
    assert analysis_of(pump)["breakdowns"] == 1

    update_asset(asset=seal, parent=other)

    assert (analysis_of(pump)["breakdowns"], analysis_of(other)["breakdowns"]) == (0, 1)


def test_a_result_expires_while_the_clock_runs(pump):
    analysis_of(pump)
    assert stale() == []

    Analysis.objects.update(expires=timezone.now() - timedelta(seconds=1))

    assert stale() == [pump.pk]


def test_months_are_those_of_the_site_and_a_stop_is_split_between_them(workshop):
    oven = workshop("OVEN")
    log(oven, "2024-03-31 22:00+02:00", 5)  # in Berlin, two hours of March and three of April
    analysis_of(oven)

    months = PeriodTotal.objects.filter(machine=oven, months=1).order_by("first_day")

    assert [(each.breakdowns, each.downtime_hours) for each in months] == [(2, 5 + 2), (1, 3 + 0.75)]
    assert sum(each.operating_hours for each in months) == 1181.25 - 5


def test_the_sweep_gets_to_a_result_before_it_expires(travel, pump):
    travel("2024-06-01T00:00")
    analysis_of(pump)
    early = []
    for moment in ("03:59", "04:01"):
        travel(f"2024-06-01T{moment}")
        early.append(refreshing.stale_machines(Asset.objects.all(), early=True))

    assert (early, stale()) == ([[], [pump.pk]], [])
