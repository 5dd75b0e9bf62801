"""The jobs on the queue. Their names and arguments are stored with queued jobs, so they must not change."""

import contextlib

from django.db import transaction
from procrastinate.contrib.django import app
from procrastinate.exceptions import AlreadyEnqueued

from plant.assets.models import Asset
from reliability.analysis.refresh.refreshing import refresh, stale_machines

from .refresh import pooling

# One job takes the machines among this many asset ids.
BLOCK = 100
SHARING_WAIT_SECONDS = 5


@app.periodic(cron="* * * * *")
@app.task(name="sweep_analyses", queueing_lock="sweep_analyses")
def sweep(timestamp: int = 0) -> None:
    """Queues every stale machine, in batches that several workers can share."""
    stale = stale_machines(Asset.objects.all(), early=True)
    for block in sorted({machine_id // BLOCK for machine_id in stale}):
        name = f"refresh_analyses:{block}"
        with contextlib.suppress(AlreadyEnqueued), transaction.atomic():
            refresh_block.configure(queueing_lock=name, lock=name, priority=-1).defer(block=block)
    share_soon()


@app.task(name="share_shapes", queueing_lock="share_shapes", lock="share_shapes")
def share_shapes() -> None:
    """Redoes the advice of each class of like assets in which a member has changed."""
    for pool in pooling.changed_pools():
        pooling.share(pool)


def share_soon() -> None:
    """The wait gathers a run of saves into one job."""
    with contextlib.suppress(AlreadyEnqueued), transaction.atomic():
        share_shapes.configure(schedule_in={"seconds": SHARING_WAIT_SECONDS}, priority=-2).defer()


@app.task(name="refresh_analyses")
def refresh_block(block: int) -> None:
    machine_ids = range(block * BLOCK, (block + 1) * BLOCK)
    refresh(stale_machines(Asset.objects.of_machines(machine_ids), early=True))


def sweep_soon() -> None:
    with contextlib.suppress(AlreadyEnqueued), transaction.atomic():
        sweep.defer()
