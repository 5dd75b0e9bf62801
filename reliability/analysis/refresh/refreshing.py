"""Keeps the stored analyses in step with the records.

Results are stored under the history version that they were read at. So a crash or a race leaves at worst
a result that is known to be stale, which the next read or the next sweep mends.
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
from reliability.analysis.periods import stored_sums

from . import pooling
from .advising import add_advice
from .assessing import Assessment, assess

BATCH = 25
UP_TO_NOW = timedelta(seconds=30)

logger = logging.getLogger(__name__)


def stale_machines(assets: QuerySet[Asset], *, up_to_now: bool = False, early: bool = False) -> list[int]:
    """The machines behind those of `assets` whose analysis is missing, outdated or expired.

    With `up_to_now`, one whose clock is still running has expired as soon as it is half a minute old. With
    `early`, it has with a third of its time left, so that the queue gets to it before any reader has to.
    """
    now = timezone.now()
    unexpired = Q(analysis__expires__gt=now)
    if up_to_now:
        unexpired = Q(analysis__as_of__gt=now - UP_TO_NOW)
    elif early:
        unexpired = Q(analysis__expires__gt=now + (F("analysis__expires") - F("analysis__as_of")) / 3)
    fresh = Q(
        analysis__method=METHOD,
        analysis__machine_pk=F("unit"),
        analysis__history_version=Coalesce("machine__history_version", "history_version"),
    ) & (Q(analysis__expires=None) | unexpired)
    equipment = assets.filter(level__in=[Level.MACHINE, Level.COMPONENT]).annotate(
        unit=Coalesce("machine", "pk")
    )
    return sorted(set(equipment.filter(Q(analysis=None) | ~fresh).values_list("unit", flat=True)))


def refresh(machine_ids: Iterable[int]) -> list[int]:
    """Reassesses these machines and their components. Returns those that failed, having logged why."""
    failed = []
    for batch in _batches(machine_ids):
        try:
            logs = read_logs(batch, timezone.now())
            _store(assess([log for log in logs if log.machine.level == Level.MACHINE]))
        except (OperationalError, InterfaceError):
            raise  # no fault of these machines
        except Exception:
            if len(batch) == 1:
                logger.exception("Could not assess machine %s", batch[0])
                failed += batch
            else:
                failed += [machine_id for machine_id in batch if refresh([machine_id])]
    return failed


def settle(assets: QuerySet[Asset], *, up_to_now: bool = False, spread: Map = map) -> list[int]:
    """Does here and now all that the queue would do for these assets. Returns the machines that failed."""
    failed = [
        pk for each in spread(refresh, _batches(stale_machines(assets, up_to_now=up_to_now))) for pk in each
    ]
    list(spread(pooling.share, pooling.changed_pools(assets)))
    return failed


def outdate_all() -> int:
    """As a change of method does, so that nothing stored is relied on. Returns how many machines there are."""
    machine_ids = list(Asset.objects.machines().values_list("pk", flat=True))
    for batch in _batches(machine_ids):
        with transaction.atomic():
            pooling.lock_machines(batch)
            Analysis.objects.filter(asset__in=Asset.objects.of_machines(batch)).update(method=0)
    return len(machine_ids)


def _batches(machine_ids: Iterable[int]) -> list[list[int]]:
    ids = list(machine_ids)
    return [ids[first : first + BATCH] for first in range(0, len(ids), BATCH)]


def fresh_analysis(asset: Asset) -> Analysis | None:
    """None when it cannot be worked out."""
    if refresh(stale_machines(Asset.objects.within(asset), up_to_now=True)):
        return None
    analysis = Analysis.objects.filter(asset=asset).first()
    if analysis:
        analysis.asset = asset
    return analysis


@transaction.atomic
def _store(assessments: list[Assessment]) -> None:
    pooling.lock_machines(each.log.machine.pk for each in assessments)
    asset_ids = [analysis.pk for each in assessments for analysis in each.analyses]
    stored = Analysis.objects.defer("detail", "notes", "life_hours").in_bulk(asset_ids)
    newest = {}
    for each in assessments:
        machine = each.log.machine
        before = stored.get(machine.pk)
        if (
            before is None
            or before.machine_pk != machine.pk
            or before.history_version <= machine.history_version
        ):
            newest[machine.pk] = each
            for analysis in each.analyses:
                pooling.carry_over(analysis, stored.get(analysis.pk))
                add_advice(analysis, each.log.site)
    pooling.save_analyses([analysis for each in newest.values() for analysis in each.analyses])
    stored_sums.store({pk: each.days for pk, each in newest.items()})
