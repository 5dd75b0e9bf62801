"""Invents a site, with a log that runs up to today."""

import heapq
import itertools
import math
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from decimal import Decimal

import numpy as np
from django.db import transaction
from django.utils import timezone

from plant.assets.models import Asset, Level, Site
from plant.assets.names import key_of
from plant.assets.services.classes import class_named
from plant.assets.services.sites import create_site
from plant.assets.services.spans import save_span
from plant.assets.services.tree import component_tag, store_new_assets
from plant.assets.signals import touching_once
from plant.downtime.models import Event, FailureMode
from plant.downtime.services.modes import mode_named
from plant.history.bulk import copy_in

from .catalogue import MACHINE_TYPES, Part

MACHINES_PER_LINE = 6
COLUMNS = (
    "site",
    "asset",
    "start",
    "end",
    "still_down",
    "failure_mode",
    "cost",
    "crew_size",
    "waiting_hours",
)
MINUTE = timedelta(minutes=1)
ABOUT = "Invented: every asset and event here was made up by the simulator."


@transaction.atomic
def simulate(*, assets: int, events: int, seed: int, tag: str = "", name: str = "") -> Site:
    """Adds `assets` machines and components, and `events` events on them.

    Each part's lives are drawn from its Weibull law, so the advice can be held against the truth.
    """
    random = np.random.default_rng(seed)
    taken = set(Asset.objects.filter(level=Level.SITE).values_list("key", flat=True))
    tags = (f"SIM-{seed}" + (f"-{number}" if number > 1 else "") for number in itertools.count(1))
    tag = tag or next(each for each in tags if key_of(each) not in taken)
    site = create_site(
        tag=tag, name=name or f"Invented site {tag}", currency="USD", invented=True, about=ABOUT
    )

    now = timezone.now().replace(second=0, microsecond=0)
    years = min(max(events / assets / 6, 1), 10)
    start = (now - timedelta(days=365 * years)).replace(hour=0, minute=0)
    with touching_once(wait=True):
        save_span(site=site, start=start, end=None)
        parts = _equip(site, assets, start)
        names = dict.fromkeys(mode for _asset, part in parts for mode in part.modes)
        modes = {mode: mode_named(site, mode) for mode in names}
        copy_in(Event, COLUMNS, _events(parts, events, start, now, modes, random))
    return site


def _equip(site: Site, count: int, installed: datetime) -> list[tuple[Asset, Part]]:
    """Returns the assets that fail. A machine that has no room left for components fails as a whole."""
    classes = {kind.name: class_named(kind.name) for kind in MACHINE_TYPES}
    classes |= {part.name: class_named(part.name) for kind in MACHINE_TYPES for part in kind.parts}
    assets: list[Asset] = []
    parts = []

    def add(parent: Asset, level: Level, tag: str, name: str, **details: object) -> Asset:
        assets.append(
            Asset(site=site, parent=parent, level=level, tag=tag, key=key_of(tag), name=name, **details)
        )
        return assets[-1]

    for number in itertools.count():
        if count <= 0:
            break
        line_number, place = divmod(number, MACHINES_PER_LINE)
        if place == 0:
            line = add(site.asset, Level.GROUP, f"LINE-{line_number + 1}", f"Line {line_number + 1}")
        kind = MACHINE_TYPES[number % len(MACHINE_TYPES)]
        tag = f"{kind.code}-{line_number + 1}0{place + 1}"
        machine = add(
            line, Level.MACHINE, tag, kind.name, installed=installed, equipment_class=classes[kind.name]
        )
        fitted = kind.parts[: count - 1]
        for part in fitted:
            component = add(
                machine,
                Level.COMPONENT,
                component_tag(machine, part.name),
                part.name,
                equipment_class=classes[part.name],
            )
            component.cost_planned, component.cost_failure = (
                Decimal(part.cost_planned),
                Decimal(part.cost_failure),
            )
            parts.append((component, part))
        if not fitted:
            parts.append((machine, kind.parts[0]))
        count -= 1 + len(fitted)
    store_new_assets(assets)
    return parts


def _events(
    parts: list[tuple[Asset, Part]],
    count: int,
    start: datetime,
    now: datetime,
    modes: dict[str, FailureMode | None],
    random: np.random.Generator,
) -> Iterator[tuple[object, ...]]:
    """Draws failures in abstract time, and then stretches that so that exactly `count` fall before now."""
    scales = [part.life * random.lognormal(0, 0.2) / math.gamma(1 + 1 / part.shape) for _asset, part in parts]

    def life(index: int) -> float:
        return scales[index] * float(random.weibull(parts[index][1].shape))

    coming = [(life(index), index) for index in range(len(parts))]
    heapq.heapify(coming)
    times, owners = np.empty(count), np.empty(count, dtype=np.intp)
    for number in range(count):
        times[number], owners[number] = at, index = coming[0]
        heapq.heapreplace(coming, (at + life(index), index))

    # The last stop began a little while ago, and is still down.
    minutes = (now - start) / MINUTE - 95
    for number, (at, index) in enumerate(zip(times.tolist(), owners.tolist(), strict=True)):
        asset, part = parts[index]
        began = (start + round(minutes * at / times[-1]) * MINUTE).astimezone(UTC)
        hours = part.repair_hours * random.lognormal(-0.125, 0.5)
        ended = min(began + max(round(hours * 60), 5) * MINUTE, now)
        mode = modes[part.modes[int(len(part.modes) * random.random() ** 1.6)]]
        mode_id, crew = mode and mode.pk, 1 + (hours > 2)
        if number == count - 1:
            yield asset.site_id, asset.pk, began, None, True, mode_id, None, crew, None
        else:
            cost = round(part.cost_failure * (0.5 + 0.5 * hours / part.repair_hours))
            waiting = round((ended - began) / timedelta(hours=1) * random.uniform(0, 0.5), 2)
            yield asset.site_id, asset.pk, began, ended, False, mode_id, cost, crew, waiting
