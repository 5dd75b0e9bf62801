"""A site's own settings and holidays."""

from datetime import date, timedelta
from typing import Any
from zoneinfo import ZoneInfo

from babel.numbers import is_currency
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from plant.assets.models import Asset, Holiday, Level, MeterReading, RecordSpan, Site
from plant.assets.signals import lock_site, touch, zone_changed
from plant.history.tracking import check_fields, edited
from plant.timekeeping.calendars import holiday_regions
from plant.timekeeping.local_time import same_clock_time, zone_names

from .tree import check_asset, check_tag_is_free

LONGEST_CLOSURE_DAYS = 366


@transaction.atomic
def create_site(*, tag: str, name: str, calendar: str = "", **settings: Any) -> Site:
    site = Site(**settings)
    _check(site)
    site.save()
    site.root = Asset(site=site, level=Level.SITE, tag=tag or name, name=name, calendar=calendar)
    check_asset(site.root)
    check_tag_is_free(site.root)
    site.root.save()
    site.save()
    return site


@transaction.atomic
def update_site(
    *, site: Site, version: int | None = None, keep_clock_times: bool = True, **changes: Any
) -> Site:
    """With a new time zone, what is recorded keeps either its clock time or its instant."""
    old_zone = lock_site(site.pk).zone
    site, changed = edited(site, changes, version=version)
    if not changed:
        return site
    _check(site)
    site.save()
    if site.zone != old_zone:
        if keep_clock_times:
            _keep_clock_times(site, old_zone)
        zone_changed.send(Site, site=site, old_zone=old_zone, keep_clock_times=keep_clock_times)
    if changed - {"about", "currency"}:
        touch(site.asset)
    return site


@transaction.atomic
def add_holidays(*, site: Site, first: date, last: date | None = None, name: str = "") -> None:
    days = ((last or first) - first).days + 1
    if days < 1:
        raise ValidationError({"last": _("The last day is before the first.")})
    if days > LONGEST_CLOSURE_DAYS:
        raise ValidationError({"last": _("Add a year at most. Log a longer closure as a planned stop.")})
    lock_site(site.pk)
    closed = [Holiday(site=site, day=first + timedelta(days=step), name=name) for step in range(days)]
    Holiday.objects.bulk_create(closed, ignore_conflicts=True)
    touch(site.asset)


@transaction.atomic
def remove_holiday(*, holiday: Holiday) -> None:
    site = lock_site(holiday.site_id)
    holiday.delete()
    touch(site.asset)


def checked_zone(name: str) -> ZoneInfo:
    if known := zone_names().get(name.strip().lower()):
        return ZoneInfo(known)
    raise ValidationError(
        _("“%(name)s” is not a time zone. Write one like Asia/Jakarta or Europe/Berlin.") % {"name": name}
    )


def _check(site: Site) -> None:
    try:
        site.time_zone = checked_zone(site.time_zone).key
    except ValidationError as error:
        raise ValidationError({"time_zone": error}) from None
    site.currency = site.currency.strip().upper()
    if site.currency and not is_currency(site.currency):
        problem = _("“%(code)s” is not a currency code. Write one like IDR, EUR or USD.")
        raise ValidationError({"currency": problem % {"code": site.currency}})
    country, _dash, part = site.holiday_region.partition("-")
    parts = holiday_regions().get(country) if country else []
    if parts is None or (part and part not in parts):
        problem = _("No public holidays are known for “%(region)s”.")
        raise ValidationError({"holiday_region": problem % {"region": site.holiday_region}})
    check_fields(site)


def _keep_clock_times(site: Site, old_zone: ZoneInfo) -> None:
    dated: list[tuple[Any, list[str]]] = [
        (Asset, ["installed", "retired"]),
        (RecordSpan, ["start", "end"]),
        (MeterReading, ["at"]),
    ]
    for model, fields in dated:
        records = list(model.objects.filter(site=site).exclude(**dict.fromkeys(fields)))
        for record in records:
            record.version += 1
            for field in fields:
                if moment := getattr(record, field):
                    setattr(record, field, same_clock_time(moment, old_zone, site.zone))
        model.objects.bulk_update(records, [*fields, "version"], batch_size=500)
