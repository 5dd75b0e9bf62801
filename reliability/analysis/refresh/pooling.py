"""Lets the assets of one class learn their shape from each other.

Each analysis stores its own evidence, and the prior that the others gave it. A save uses that stored prior, and
marks its class as changed. This step then works out the class's priors again, and redoes only the advice.
"""

from collections.abc import Iterable

import numpy as np
from django.db import connection, transaction
from django.db.models import Count, F, Max, Min, Q, QuerySet

from plant.assets.models import Asset, Site
from reliability.analysis.models import Analysis
from reliability.analysis.models.results import packed, unpacked
from reliability.methods.replacement.evidence import pooled

from . import advising

# A save waits while its machine is in the batch.
BATCH = 50
# Evidence drifts as a life runs on. Less than this changes no advice, and does not trouble the class.
DRIFT = 0.01
_STORING_LOCK = 1


def lock_machines(machine_ids: Iterable[int]) -> None:
    """Until the transaction ends, no one else stores these machines' results."""
    with connection.cursor() as cursor:
        query = "SELECT pg_advisory_xact_lock(%s, id) FROM unnest(%s::int[]) id"
        cursor.execute(query, [_STORING_LOCK, sorted(set(machine_ids))])


def carry_over(new: Analysis, stored: Analysis | None) -> None:
    """Gives a new result what its class had told the stored one."""
    if stored is None or stored.pool != new.pool or stored.method != new.method:
        return
    mine, before = unpacked(new.evidence), unpacked(stored.evidence)
    if mine is None or before is None:
        unchanged = mine is before
    else:
        drift = np.abs(np.exp(mine) - np.exp(before)).max()
        unchanged = (new.history_version, new.failures) == (
            stored.history_version,
            stored.failures,
        ) and drift < DRIFT
    new.prior, new.borrowed_assets, new.borrowed_failures = (
        stored.prior,
        stored.borrowed_assets,
        stored.borrowed_failures,
    )
    if unchanged:
        new.evidence, new.pool_size = stored.evidence, stored.pool_size


def changed_pools(assets: QuerySet[Asset] | None = None) -> list[str]:
    """The classes whose evidence or membership has changed: all of them, or those of `assets`."""
    members = Analysis.objects.exclude(pool="")
    if assets is not None:
        members = members.filter(pool__in=Analysis.objects.filter(asset__in=assets).values("pool"))
    pools = members.values("pool").annotate(size=Count("pk"), least=Min("pool_size"), most=Max("pool_size"))
    return sorted(pools.filter(~Q(least=F("size")) | ~Q(most=F("size"))).values_list("pool", flat=True))


def share(pool: str) -> None:
    members = list(
        Analysis.objects.filter(pool=pool)
        .order_by("pk")
        .values_list("pk", "machine_pk", "evidence", "failures")
    )
    priors = pooled([unpacked(each[2]) for each in members], [each[3] for each in members])
    sites = Site.objects.prefetch_related("holidays").in_bulk()
    for first in range(0, len(members), BATCH):
        batch = {
            each[0]: (each, prior)
            for each, prior in zip(members[first : first + BATCH], priors[first:], strict=False)
        }
        with transaction.atomic():
            lock_machines(member[1] for member, _prior in batch.values())
            analyses = list(Analysis.objects.filter(pk__in=batch, pool=pool).select_related("asset"))
            for analysis in analyses:
                (_pk, _machine, evidence, _failures), borrowed = batch[analysis.pk]
                analysis.prior = packed(borrowed.log_prior) if borrowed else None
                analysis.borrowed_assets, analysis.borrowed_failures = (
                    (borrowed.assets, borrowed.failures) if borrowed else (0, 0)
                )
                # One that was saved meanwhile keeps its class marked as changed.
                analysis.pool_size = (
                    len(members) if bytes(analysis.evidence or b"") == bytes(evidence or b"") else 0
                )
                advising.add_advice(analysis, sites.get(analysis.asset.site_id) or analysis.asset.site)
            save_analyses(analyses)


def save_analyses(analyses: list[Analysis]) -> None:
    names = [field.name for field in Analysis._meta.fields if not field.primary_key]
    Analysis.objects.bulk_create(
        analyses, update_conflicts=True, unique_fields=["asset"], update_fields=names, batch_size=200
    )
