"""Lets the assets of one class learn their shape from each other. Such a class is called a pool.

Each analysis stores its own evidence, and the prior that the others gave it. A save uses that stored prior, and
marks its pool as changed. This step then works out the pool's priors again, and redoes only the advice.
"""

from collections.abc import Mapping
from typing import NamedTuple

from django.db import transaction
from django.db.models import Count, F, Max, Min, QuerySet

from plant.assets.models import Asset, Site
from reliability.analysis.models import Analysis
from reliability.analysis.models.stored_forms import pack_grid, unpack_grid
from reliability.methods.replacement.evidence import Borrowed, pooled

from .storing import add_advice, lock_machines, save_analyses

# A save waits while its machine is in the batch that is being stored.
BATCH = 50


class _Member(NamedTuple):
    pk: int
    machine_pk: int
    evidence: bytes | None
    failures: int


def changed_pools(assets: QuerySet[Asset] | None = None) -> list[str]:
    """The pools whose evidence or membership has changed: all of them, or those of `assets`."""
    members = Analysis.objects.exclude(pool="")
    if assets is not None:
        members = members.filter(pool__in=Analysis.objects.filter(asset__in=assets).values("pool"))
    pools = members.values("pool").annotate(size=Count("pk"), least=Min("pool_size"), most=Max("pool_size"))
    # A pool is up to date when each member was last pooled at the size that it has now.
    return sorted(pools.exclude(least=F("size"), most=F("size")).values_list("pool", flat=True))


def share(pool: str) -> None:
    """Gives each member of the pool what the others say about the shape, and redoes its advice."""
    rows = Analysis.objects.filter(pool=pool).order_by("pk").values_list(*_Member._fields)
    members = [_Member._make(row) for row in rows]
    evidence = [unpack_grid(member.evidence) for member in members]
    priors = pooled(evidence, [member.failures for member in members])
    prior_by_id = {member.pk: prior for member, prior in zip(members, priors, strict=True)}

    sites = Site.objects.prefetch_related("holidays").in_bulk()
    for first in range(0, len(members), BATCH):
        _store_priors(pool, members[first : first + BATCH], prior_by_id, sites)


@transaction.atomic
def _store_priors(
    pool: str, batch: list[_Member], priors: Mapping[int, Borrowed | None], sites: Mapping[int, Site]
) -> None:
    lock_machines(member.machine_pk for member in batch)
    pooled_evidence = {member.pk: member.evidence for member in batch}
    analyses = list(Analysis.objects.filter(pk__in=pooled_evidence, pool=pool).select_related("asset"))
    for analysis in analyses:
        _set_prior(analysis, priors[analysis.pk])
        # One that was saved meanwhile keeps its pool marked as changed.
        is_unchanged = bytes(analysis.evidence or b"") == bytes(pooled_evidence[analysis.pk] or b"")
        analysis.pool_size = len(priors) if is_unchanged else 0
        add_advice(analysis, sites.get(analysis.asset.site_id) or analysis.asset.site)
    save_analyses(analyses)


def _set_prior(analysis: Analysis, borrowed: Borrowed | None) -> None:
    if borrowed is None:
        analysis.prior = None
        analysis.borrowed_assets = 0
        analysis.borrowed_failures = 0
    else:
        analysis.prior = pack_grid(borrowed.log_prior)
        analysis.borrowed_assets = borrowed.assets
        analysis.borrowed_failures = borrowed.failures
