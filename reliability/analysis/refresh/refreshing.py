"""Keeps the stored analyses in step with the records.

A result is stored with the version of the history that it was worked out from. So a crash or a race leaves at
worst a result that is known to be stale, and the next read or the next sweep replaces it.
"""

import logging
from collections.abc import Iterable
from datetime import timedelta

from django.db import InterfaceError, OperationalError, transaction
from django.db.models import F, Q, QuerySet
from django.db.models.functions import Coalesce
from django.utils import timezone

from plant.assets.models import Asset, Level
from plant.downtime.machine_log import read_logs
from plant.server.cores import Map
from reliability.analysis.models import METHOD, Analysis

from . import pooling
from .assessing import assess
from .storing import lock_machines, store

BATCH = 25
UP_TO_NOW = timedelta(seconds=30)

logger = logging.getLogger(__name__)


def refresh(machine_ids: Iterable[int]) -> list[int]:
    """Reassesses these machines and their components. Returns those that failed, having logged why."""
    failed = []
    for batch in _batches(machine_ids):
        failed += _refresh_batch(batch)
    return failed


def _refresh_batch(machine_ids: list[int]) -> list[int]:
    try:
        logs = read_logs(machine_ids, timezone.now())
        machine_logs = [log for log in logs if log.machine.level == Level.MACHINE]
        store(assess(machine_logs))
    except (OperationalError, InterfaceError):
        # The database is away, which is no fault of these machines.
        raise
    except Exception:
        if len(machine_ids) == 1:
            logger.exception("Could not assess machine %s", machine_ids[0])
            return machine_ids
        # One machine must not hold up the others, so each is tried alone.
        return [machine_id for machine_id in machine_ids if _refresh_batch([machine_id])]
    return []


def stale_machines(assets: QuerySet[Asset], *, up_to_now: bool = False, early: bool = False) -> list[int]:
    """The machines behind those of `assets` whose analysis is missing, outdated or expired.

    With `up_to_now`, an analysis whose clock is still running expires when it is half a minute old. With `early`,
    it expires with a third of its time left, so that the queue gets to it before any reader has to.
    """
    now = timezone.now()
    if up_to_now:
        is_unexpired = Q(analysis__as_of__gt=now - UP_TO_NOW)
    elif early:
        lifetime = F("analysis__expires") - F("analysis__as_of")
        is_unexpired = Q(analysis__expires__gt=now + lifetime / 3)
    else:
        is_unexpired = Q(analysis__expires__gt=now)
    is_from_present_records = Q(
        analysis__method=METHOD,
        analysis__machine_pk=F("own_machine"),
        analysis__history_version=Coalesce("machine__history_version", "history_version"),
    )
    is_fresh = is_from_present_records & (Q(analysis__expires=None) | is_unexpired)

    equipment = assets.filter(level__in=[Level.MACHINE, Level.COMPONENT])
    stale = equipment.annotate(own_machine=Coalesce("machine", "pk")).filter(Q(analysis=None) | ~is_fresh)
    return sorted(set(stale.values_list("own_machine", flat=True)))


def fresh_analysis(asset: Asset) -> Analysis | None:
    """The asset's analysis as of now. None when it cannot be worked out."""
    failed = refresh(stale_machines(Asset.objects.within(asset), up_to_now=True))
    if failed:
        return None
    analysis = Analysis.objects.filter(asset=asset).first()
    if analysis:
        analysis.asset = asset
    return analysis


def settle(assets: QuerySet[Asset], *, up_to_now: bool = False, spread: Map = map) -> list[int]:
    """Does here and now all that the queue would do for these assets. Returns the machines that failed.

    `spread` stands in for `map`, and may use several processes.
    """
    stale = stale_machines(assets, up_to_now=up_to_now)
    failed = []
    for failed_in_batch in spread(refresh, _batches(stale)):
        failed += failed_in_batch
    list(spread(pooling.share, pooling.changed_pools(assets)))
    return failed


def outdate_all() -> int:
    """Marks every stored analysis as stale, as a change of `METHOD` does. Returns how many machines there are."""
    machine_ids = list(Asset.objects.machines().values_list("pk", flat=True))
    for batch in _batches(machine_ids):
        with transaction.atomic():
            lock_machines(batch)
            Analysis.objects.filter(asset__in=Asset.objects.of_machines(batch)).update(method=0)
    return len(machine_ids)


def _batches(machine_ids: Iterable[int]) -> list[list[int]]:
    ids = list(machine_ids)
    return [ids[first : first + BATCH] for first in range(0, len(ids), BATCH)]
