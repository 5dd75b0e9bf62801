"""After a change to the records, brings their analyses up to date: at once, or through the queue."""

from typing import Any

from django.db import transaction

from plant.assets.models import Asset

from .models import Analysis
from .refresh.refreshing import refresh, settle
from .tasks import share_soon, sweep_soon

# A write that touches more machines than this is left to the queue.
MAX_AT_ONCE = 3


def on_history_changed(*, machine_ids: list[int], wait: bool, **signal: Any) -> None:
    """The receiver of `history_changed`. It acts after the commit, so that a failed fit never loses an event."""

    def follow_up() -> None:
        if wait:
            settle(Asset.objects.of_machines(machine_ids))
        elif len(machine_ids) <= MAX_AT_ONCE:
            refresh(machine_ids)
            pooled = Analysis.objects.filter(machine_pk__in=machine_ids).exclude(pool="")
            if pooled.filter(pool_size=0).exists():
                share_soon()
        else:
            sweep_soon()

    transaction.on_commit(follow_up, robust=True)
