"""Adds the advice to new analyses, and writes them to the database."""

from collections.abc import Iterable

import numpy as np
from django.db import connection, transaction

from plant.assets.models import Asset, Site
from reliability.analysis.advice.advising import advise_asset
from reliability.analysis.models import Analysis
from reliability.analysis.models.stored_forms import unpack_grid
from reliability.analysis.periods.writing import store_sums

from .assessing import Assessment

# Evidence drifts as a life runs on. Less than this changes no advice, and need not be passed on to the class.
MAX_DRIFT = 0.01
# The first key of the advisory locks. The second is a machine's id.
_STORING_LOCK = 1


@transaction.atomic
def store(assessments: list[Assessment]) -> None:
    """Skips a machine for which someone else has stored a newer result meanwhile."""
    lock_machines(assessment.log.machine.pk for assessment in assessments)
    asset_ids = []
    for assessment in assessments:
        asset_ids += [analysis.pk for analysis in assessment.analyses]
    stored = Analysis.objects.defer("detail", "notes", "life_hours").in_bulk(asset_ids)

    analyses = []
    days_by_machine = {}
    for assessment in assessments:
        machine = assessment.log.machine
        if _is_newer(stored.get(machine.pk), machine):
            continue
        for analysis in assessment.analyses:
            _keep_what_the_class_said(analysis, stored.get(analysis.pk))
            add_advice(analysis, assessment.log.site)
            analyses.append(analysis)
        days_by_machine[machine.pk] = assessment.days
    save_analyses(analyses)
    store_sums(days_by_machine)


def add_advice(analysis: Analysis, site: Site) -> None:
    """Needs only what the analysis holds, and not the log."""
    advised = advise_asset(analysis.lives, analysis.fits, analysis.basis, analysis.borrowed)
    analysis.set_advice(advised, site)


def lock_machines(machine_ids: Iterable[int]) -> None:
    """Until the transaction ends, no one else stores these machines' results."""
    with connection.cursor() as cursor:
        query = "SELECT pg_advisory_xact_lock(%s, id) FROM unnest(%s::int[]) id"
        cursor.execute(query, [_STORING_LOCK, sorted(set(machine_ids))])


def save_analyses(analyses: list[Analysis]) -> None:
    names = [field.name for field in Analysis._meta.fields if not field.primary_key]
    Analysis.objects.bulk_create(
        analyses, update_conflicts=True, unique_fields=["asset"], update_fields=names, batch_size=200
    )


def _is_newer(stored: Analysis | None, machine: Asset) -> bool:
    """Whether the stored analysis comes from a later version of the history than the one that was just read."""
    if stored is None or stored.machine_pk != machine.pk:
        return False
    return stored.history_version > machine.history_version


def _keep_what_the_class_said(new: Analysis, stored: Analysis | None) -> None:
    """A new analysis keeps the stored one's prior, until `pooling` has worked out the class again."""
    if stored is None or stored.pool != new.pool or stored.method != new.method:
        return
    new.prior = stored.prior
    new.borrowed_assets = stored.borrowed_assets
    new.borrowed_failures = stored.borrowed_failures
    # Otherwise its `pool_size` stays zero, which marks the class as changed.
    if _has_same_evidence(new, stored):
        new.evidence = stored.evidence
        new.pool_size = stored.pool_size


def _has_same_evidence(new: Analysis, stored: Analysis) -> bool:
    now, before = unpack_grid(new.evidence), unpack_grid(stored.evidence)
    if now is None or before is None:
        return now is None and before is None
    if new.history_version != stored.history_version or new.failures != stored.failures:
        return False
    drift = np.abs(np.exp(now) - np.exp(before)).max()
    return bool(drift < MAX_DRIFT)
