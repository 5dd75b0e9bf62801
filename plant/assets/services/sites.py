"""Adds sites, and changes their settings and holidays."""

from datetime import date, timedelta
from typing import Any
from zoneinfo import ZoneInfo

from babel.numbers import is_currency
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from plant.assets.models import Asset, Holiday, Level, MeterReading, RecordSpan, Site
from plant.assets.signals import lock_site, touch, zone_changed
from plant.history.tracking import check_fields, with_changes
from plant.pages.field_errors import errors_on
from plant.timekeeping.calendars import holiday_regions
from plant.timekeeping.local_time import same_clock_time, start_of_day, zone_names

from .spans import save_span
from .tree import check_asset, check_tag_is_free

MAX_CLOSURE_DAYS = 366


@transaction.atomic
def create_site(
    *, tag: str, name: str, calendar: str = "", records_from: date | None = None, **settings: Any
) -> Site:
    """Adds a site and its root asset. `settings` are fields of `Site`.

    With `records_from`, the site's records cover the time from that day until today.
    """
    site = Site(**settings)
    _check_settings(site)
    site.save()
    site.root = Asset(site=site, level=Level.SITE, tag=tag or name, name=name, calendar=calendar)
    check_asset(site.root)
    check_tag_is_free(site.root)
    site.root.save()
    site.save()
    if records_from:
        save_span(site=site, start=start_of_day(records_from, site.zone), end=None)
    return site


@transaction.atomic
def update_site(
    *, site: Site, version: int | None = None, keep_clock_times: bool = True, **changes: Any
) -> Site:
    """Changes the settings of a site.

    If the time zone changes, recorded times keep their clock time: 08:00 in the old zone becomes 08:00 in the new
    zone. With `keep_clock_times=False` they keep their instant instead.
    """
    old_zone = lock_site(site.pk).zone
    site, changed = with_changes(site, changes, version=version)
    if not changed:
        return site
    _check_settings(site)
    site.save()
    if site.zone != old_zone:
        if keep_clock_times:
            _keep_clock_times(site, old_zone)
        zone_changed.send(Site, site=site, old_zone=old_zone, keep_clock_times=keep_clock_times)
    affects_analyses = bool(changed - {"about", "currency"})
    if affects_analyses:
        touch(site.asset)
    return site


@transaction.atomic
def add_holidays(*, site: Site, first: date, last: date | None = None, name: str = "") -> None:
    """Closes the site on the day `first`, or on every day from `first` to `last`."""
    last = last or first
    days = (last - first).days + 1
    if days < 1:
        raise ValidationError({"last": _("The last day is before the first.")})
    if days > MAX_CLOSURE_DAYS:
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
    """The time zone with this name, in upper or lower case. An unknown name raises a ValidationError.

    >>> checked_zone("asia/jakarta").key
    'Asia/Jakarta'
    """
    proper_name = zone_names().get(name.strip().lower())
    if proper_name is None:
        problem = _("“%(name)s” is not a time zone. Write one like Asia/Jakarta or Europe/Berlin.")
        raise ValidationError(problem % {"name": name})
    return ZoneInfo(proper_name)


def _check_settings(site: Site) -> None:
    """Also corrects the case of the time zone and the currency."""
    with errors_on("time_zone"):
        site.time_zone = checked_zone(site.time_zone).key
    site.currency = site.currency.strip().upper()
    if site.currency and not is_currency(site.currency):
        problem = _("“%(code)s” is not a currency code. Write one like IDR, EUR or USD.")
        raise ValidationError({"currency": problem % {"code": site.currency}})
    if not _is_holiday_region(site.holiday_region):
        problem = _("No public holidays are known for “%(region)s”.")
        raise ValidationError({"holiday_region": problem % {"region": site.holiday_region}})
    check_fields(site)


def _is_holiday_region(region: str) -> bool:
    """An empty region is allowed, and means no public holidays."""
    country, _dash, subdivision = region.partition("-")
    if not country:
        return not subdivision
    subdivisions = holiday_regions().get(country)
    if subdivisions is None:
        return False
    return not subdivision or subdivision in subdivisions


def _keep_clock_times(site: Site, old_zone: ZoneInfo) -> None:
    """Shifts the instants that this app stores. The other apps shift theirs when they get `zone_changed`."""
    _shift_instants(site, old_zone, Asset, ["installed", "retired"])
    _shift_instants(site, old_zone, RecordSpan, ["start", "end"])
    _shift_instants(site, old_zone, MeterReading, ["at"])


def _shift_instants(site: Site, old_zone: ZoneInfo, model: Any, fields: list[str]) -> None:
    all_empty = dict.fromkeys(fields, None)
    records = list(model.objects.filter(site=site).exclude(**all_empty))
    for record in records:
        record.version += 1
        for field in fields:
            moment = getattr(record, field)
            if moment:
                setattr(record, field, same_clock_time(moment, old_zone, site.zone))
    model.objects.bulk_update(records, [*fields, "version"], batch_size=500)
