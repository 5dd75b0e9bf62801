"""How a service locks a site, and tells the other apps what it has changed."""

import contextlib
from collections.abc import Iterable, Iterator
from contextvars import ContextVar

from django.db.models import F
from django.dispatch import Signal

from .models import Asset, Level, Site

# Sent with `machine_ids` and `wait`, inside the transaction that changed the records of those machines.
# If `wait` is true, a receiver must do all of its work itself, and not leave any to the job queue.
history_changed = Signal()
# Sent with `site`, `old_zone` and `keep_clock_times`, inside the transaction that changes its time zone.
zone_changed = Signal()
# Sent when `asset` is merged `into` another. `kept` maps the id of each asset that will be deleted to the id of
# the one that stays. A receiver moves its own records over, or refuses the merge with a ValidationError.
assets_merging = Signal()
# Sent with `copies`: pairs of an asset and a copy of it that has just been stored.
assets_copied = Signal()

# Inside `touching_once`: the ids of the machines that have been touched so far.
_gathered: ContextVar[set[int] | None] = ContextVar("gathered", default=None)


def lock_site(site_id: int) -> Site:
    """Locks the site until the transaction ends, and returns it as it is stored.

    Writes to one site then wait for each other, so what a service has checked is still true when it commits.
    """
    return Site.objects.select_for_update(no_key=True).get(pk=site_id)


def touch(*assets: Asset) -> None:
    """Says that the records of these assets have changed, so that their analyses and due dates are redone.

    A component stands for its machine. A site or a group stands for all the machines under it.
    """
    machine_ids, group_ids = set(), []
    for asset in assets:
        if asset.level in (Level.SITE, Level.GROUP):
            group_ids.append(asset.pk)
        elif asset.machine_pk:
            machine_ids.add(asset.machine_pk)
    if group_ids:
        members = Asset.objects.machines().filter(ancestor_ids__overlap=group_ids)
        machine_ids.update(members.values_list("pk", flat=True))

    gathered = _gathered.get()
    if gathered is None:
        _send_history_changed(machine_ids, wait=False)
    else:
        gathered.update(machine_ids)


@contextlib.contextmanager
def touching_once(*, wait: bool = False) -> Iterator[None]:
    """Collects every `touch` in the block, and sends one signal at its end. Use it inside the transaction."""
    if _gathered.get() is not None:
        # An outer block is collecting already.
        yield
        return
    gathered: set[int] = set()
    token = _gathered.set(gathered)
    try:
        yield
    finally:
        _gathered.reset(token)
    _send_history_changed(gathered, wait=wait)


def _send_history_changed(machine_ids: Iterable[int], *, wait: bool) -> None:
    ids = sorted(machine_ids)
    if ids:
        Asset.objects.filter(pk__in=ids).update(history_version=F("history_version") + 1)
        history_changed.send(Asset, machine_ids=ids, wait=wait)
