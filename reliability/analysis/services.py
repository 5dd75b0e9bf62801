"""The writes with which an engineer steers an analysis."""

from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from plant.assets.models import Asset
from plant.assets.signals import lock_site, touch
from plant.downtime.models import Event, Kind
from plant.history.tracking import check_fields, with_changes
from reliability.analysis.models.choices import Basis

from .models import AnalysisSettings, LeftOut


@transaction.atomic
def save_settings(*, asset: Asset, version: int | None = None, **changes: Any) -> AnalysisSettings:
    """Changes what the asset's advice rests on. With `version`, it refuses to overwrite a newer change."""
    lock_site(asset.site_id)
    stored, _new = AnalysisSettings.objects.get_or_create(asset=asset, defaults={"site_id": asset.site_id})
    settings, changed = with_changes(stored, changes, version=version)
    check_fields(settings)
    if settings.basis == Basis.STATED and settings.stated_law is None:
        raise ValidationError({"stated": _("State the distribution that the advice is to rest on.")})
    if changed:
        settings.save()
        touch(asset)
    return settings


@transaction.atomic
def leave_out(*, event: Event, reason: str, renewed: bool = True) -> None:
    """Leaves a breakdown out of the fits. With `renewed`, its repair still made the asset new."""
    lock_site(event.site_id)
    if event.kind != Kind.BREAKDOWN:
        raise ValidationError(_("Only a breakdown can be left out of the fits."))
    LeftOut.objects.update_or_create(
        event=event, defaults={"site_id": event.site_id, "reason": reason, "renewed": renewed}
    )
    touch(event.asset)


@transaction.atomic
def take_back_in(*, event: Event) -> None:
    """Undoes `leave_out`."""
    lock_site(event.site_id)
    LeftOut.objects.filter(event=event).delete()
    touch(event.asset)
