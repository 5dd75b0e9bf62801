"""What becomes of the log when two assets are merged."""

from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import F
from django.utils.translation import gettext as _

from .models import Event


def move_events(*, kept: dict[int, int], **signal: Any) -> None:
    """Move each merged asset's events to the asset that stays. `kept` maps the old ids to the new."""
    for old_id, new_id in kept.items():
        _check_down_only_once(old_id, new_id)
        Event.objects.filter(asset=old_id).update(asset=new_id, version=F("version") + 1)


def _check_down_only_once(old_id: int, new_id: int) -> None:
    """Refuse a merge that gives two open stops. Closing one would leave the other open for ever."""
    open_stops = Event.objects.counted().filter(still_down=True)
    kinds = open_stops.filter(asset=new_id).values("kind")
    event = open_stops.filter(asset=old_id, kind__in=kinds).first()
    if event:
        problem = _("Both are logged as still down. Close or withdraw one of the two stops first: %(event)s.")
        raise ValidationError({"into": problem % {"event": event}})
