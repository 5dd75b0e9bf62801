"""How a write tells the rest of Rawat what it has touched."""

import contextlib
from collections.abc import Iterable, Iterator
from contextvars import ContextVar

from django.db.models import F
from django.dispatch import Signal

from .models import Asset, Level, Site

# Sent inside the writing transaction, with `machine_ids`, and with `wait` when the writer wants
# everything that follows from the change done before it goes on.
history_changed = Signal()
# Sent with `site`, `old_zone` and `keep_clock_times`, inside the transaction that changes its time zone.
zone_changed = Signal()
# Sent when `asset` is merged `into` another. `kept` gives, for the id of each asset that is about to be deleted,
# the id of the one that stays. A receiver moves its own records over, or refuses with a ValidationError.
assets_merging = Signal()
# Sent with `copies`: pairs of an asset and a copy of it that has just been stored.
assets_copied = Signal()

_gathered: ContextVar[set[int] | None] = ContextVar("gathered", default=None)


def lock_site(site_id: int) -> Site:
    """Makes writes to one site take turns, so that what a write has checked still holds when it commits."""
    return Site.objects.select_for_update(no_key=True).get(pk=site_id)


def touch(*assets: Asset) -> None:
    """Marks as changed each machine that these assets are, belong to or stand above."""
    machine_ids = {asset.machine_pk for asset in assets if asset.machine_pk}
    if above := [asset.pk for asset in assets if asset.level in (Level.SITE, Level.GROUP)]:
        machine_ids.update(
            Asset.objects.machines().filter(ancestor_ids__overlap=above).values_list("pk", flat=True)
        )
    if (gathered := _gathered.get()) is not None:
        gathered.update(machine_ids)
    else:
        _announce(machine_ids, wait=False)


@contextlib.contextmanager
def touching_once(*, wait: bool = False) -> Iterator[None]:
    """Gathers many writes into one signal. Use it inside their transaction."""
    if _gathered.get() is not None:
        yield
        return
    gathered: set[int] = set()
    token = _gathered.set(gathered)
    try:
        yield
    finally:
        _gathered.reset(token)
    _announce(gathered, wait=wait)


def _announce(machine_ids: Iterable[int], *, wait: bool) -> None:
    if ids := sorted(machine_ids):
        Asset.objects.filter(pk__in=ids).update(history_version=F("history_version") + 1)
        history_changed.send(Asset, machine_ids=ids, wait=wait)
