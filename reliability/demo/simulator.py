"""Invents a site, with a log that runs up to today.

The same seed and date always give the same site. Any change to the order of the random draws would break that.
"""

import heapq
import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from typing import NamedTuple

import numpy as np
from django.db import transaction
from django.utils import timezone

from plant.assets.models import Asset, EquipmentClass, Level, Site
from plant.assets.names import key_of
from plant.assets.services.classes import class_named
from plant.assets.services.sites import create_site
from plant.assets.services.spans import save_span
from plant.assets.services.tree import component_tag, store_new_assets
from plant.assets.signals import touching_once
from plant.downtime.models import Event
from plant.downtime.services.modes import mode_named
from plant.history.bulk import copy_in

from .catalogue import MACHINE_TYPES, PartType

ABOUT = "Invented: every asset and event here was made up by the simulator."
MACHINES_PER_LINE = 6
# The log is made long enough to give each asset about this many events a year, but is from 1 to 10 years long.
EVENTS_PER_ASSET_YEAR = 6
# The last stop began this many minutes ago, and the machine is still down.
MINUTES_STILL_DOWN = 95
MIN_STOP_MINUTES = 5
MINUTE = timedelta(minutes=1)
HOUR = timedelta(hours=1)


@dataclass(frozen=True)
class FailingAsset:
    """An asset, and the type of part whose life distribution and costs it follows."""

    asset: Asset
    part: PartType


class EventRow(NamedTuple):
    """A breakdown as it is copied into the database. The names are fields of `Event`."""

    site: int
    asset: int
    start: datetime
    end: datetime | None
    still_down: bool
    failure_mode: int
    cost: int | None
    crew_size: int
    waiting_hours: float | None


@transaction.atomic
def simulate(*, assets: int, events: int, seed: int, tag: str = "", name: str = "") -> Site:
    """Adds a site with `assets` machines and components, and `events` breakdowns on them.

    Each part's lives are drawn from a known Weibull distribution, so Rawat's advice can be checked against it.
    """
    random = np.random.default_rng(seed)
    tag = tag or _unused_site_tag(seed)
    site = create_site(
        tag=tag, name=name or f"Invented site {tag}", currency="USD", invented=True, about=ABOUT
    )

    now = timezone.now().replace(second=0, microsecond=0)
    years = min(max(events / assets / EVENTS_PER_ASSET_YEAR, 1), 10)
    start = (now - timedelta(days=365 * years)).replace(hour=0, minute=0)
    with touching_once(wait=True):
        save_span(site=site, start=start, end=None)
        failing = _add_equipment(site, assets, installed=start)
        mode_ids = _add_failure_modes(site, failing)
        copy_in(Event, EventRow._fields, _draw_events(failing, events, start, now, mode_ids, random))
    return site


def _unused_site_tag(seed: int) -> str:
    """SIM-7 for the seed 7. If that tag is taken, SIM-7-2, and so on."""
    taken = set(Asset.objects.filter(level=Level.SITE).values_list("key", flat=True))
    tag = f"SIM-{seed}"
    suffixes = itertools.count(2)
    while key_of(tag) in taken:
        tag = f"SIM-{seed}-{next(suffixes)}"
    return tag


def _add_classes() -> dict[str, EquipmentClass | None]:
    """Adds an equipment class for each type of machine and of part, and returns them by name."""
    names = [machine_type.name for machine_type in MACHINE_TYPES]
    for machine_type in MACHINE_TYPES:
        names += [part.name for part in machine_type.parts]
    return {name: class_named(name) for name in names}


def _add_equipment(site: Site, count: int, *, installed: datetime) -> list[FailingAsset]:
    """Adds `count` machines and components, in lines of six machines. Returns the assets that will fail."""
    classes = _add_classes()
    assets: list[Asset] = []
    failing = []

    def add(parent: Asset, level: Level, tag: str, name: str, **details: object) -> Asset:
        asset = Asset(site=site, parent=parent, level=level, tag=tag, key=key_of(tag), name=name, **details)
        assets.append(asset)
        return asset

    remaining = count
    for index, machine_type in enumerate(itertools.cycle(MACHINE_TYPES)):
        if remaining <= 0:
            break
        line_number = index // MACHINES_PER_LINE + 1
        place_in_line = index % MACHINES_PER_LINE + 1
        if place_in_line == 1:
            line = add(site.asset, Level.GROUP, f"LINE-{line_number}", f"Line {line_number}")
        machine = add(
            line,
            Level.MACHINE,
            f"{machine_type.code}-{line_number}0{place_in_line}",
            machine_type.name,
            installed=installed,
            equipment_class=classes[machine_type.name],
        )
        parts = machine_type.parts[: remaining - 1]
        for part in parts:
            component = add(
                machine,
                Level.COMPONENT,
                component_tag(machine, part.name),
                part.name,
                equipment_class=classes[part.name],
                cost_planned=Decimal(part.cost_planned),
                cost_failure=Decimal(part.cost_failure),
            )
            failing.append(FailingAsset(component, part))
        if not parts:
            # The count leaves no room for the last machine's components, so that machine fails as a whole.
            failing.append(FailingAsset(machine, machine_type.parts[0]))
        remaining -= 1 + len(parts)
    store_new_assets(assets)
    return failing


def _add_failure_modes(site: Site, failing: list[FailingAsset]) -> dict[str, int]:
    """Adds the failure modes of these assets to the site, and returns their ids by name."""
    ids = {}
    for each in failing:
        for name in each.part.modes:
            if name not in ids:
                mode = mode_named(site, name)
                assert mode is not None
                ids[name] = mode.pk
    return ids


def _draw_failures(
    failing: list[FailingAsset], count: int, random: np.random.Generator
) -> tuple[list[float], list[FailingAsset]]:
    """The times of the first `count` failures, in no particular unit, and the asset that fails at each time."""
    scales = []
    for each in failing:
        # No two parts of one type have quite the same mean life.
        mean_life = each.part.mean_life * random.lognormal(0, 0.2)
        scales.append(mean_life / math.gamma(1 + 1 / each.part.shape))

    def draw_life(index: int) -> float:
        return scales[index] * float(random.weibull(failing[index].part.shape))

    # Each asset's next failure, with the earliest on top.
    upcoming = [(draw_life(index), index) for index in range(len(failing))]
    heapq.heapify(upcoming)
    times = []
    failed = []
    for _ in range(count):
        time, index = upcoming[0]
        times.append(time)
        failed.append(failing[index])
        heapq.heapreplace(upcoming, (time + draw_life(index), index))
    return times, failed


def _draw_events(
    failing: list[FailingAsset],
    count: int,
    start: datetime,
    now: datetime,
    mode_ids: dict[str, int],
    random: np.random.Generator,
) -> Iterator[EventRow]:
    """Draws `count` breakdowns, and stretches their times so that they fill the period from `start` to `now`."""
    times, failed = _draw_failures(failing, count, random)
    period_minutes = (now - start) / MINUTE - MINUTES_STILL_DOWN
    for number, (time, each) in enumerate(zip(times, failed, strict=True), 1):
        part = each.part
        began = (start + round(period_minutes * time / times[-1]) * MINUTE).astimezone(UTC)
        # This lognormal distribution has a mean of 1.
        repair_hours = part.repair_hours * random.lognormal(-0.125, 0.5)
        # The power makes a part's first failure mode its commonest.
        mode = part.modes[int(len(part.modes) * random.random() ** 1.6)]

        still_down = number == count
        ended = cost = waiting_hours = None
        if not still_down:
            ended = min(began + max(round(repair_hours * 60), MIN_STOP_MINUTES) * MINUTE, now)
            # Half of the cost is fixed, and half grows with the length of the repair.
            cost = round(part.cost_failure * (0.5 + 0.5 * repair_hours / part.repair_hours))
            waiting_hours = round((ended - began) / HOUR * random.uniform(0, 0.5), 2)
        yield EventRow(
            site=each.asset.site_id,
            asset=each.asset.pk,
            start=began,
            end=ended,
            still_down=still_down,
            failure_mode=mode_ids[mode],
            cost=cost,
            crew_size=2 if repair_hours > 2 else 1,
            waiting_hours=waiting_hours,
        )
