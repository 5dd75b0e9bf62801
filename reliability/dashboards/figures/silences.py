"""The machines that are silent for years, and the ways to take those years out of their figures."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, datetime

from django.db import transaction
from django.utils.translation import gettext as _

from plant.assets.models import Asset, AssetQuerySet
from plant.assets.services.tree import retire_asset, update_asset
from plant.assets.signals import touching_once
from plant.downtime.models import Kind
from plant.downtime.services.events import log_event
from plant.pages import formats
from reliability.analysis.lives.silences import CODE, Place, Silence
from reliability.analysis.models import Analysis

INSTALL, RETIRE, GAP = "install", "retire", "gap"


@dataclass(frozen=True)
class SilentMachine:
    machine: Asset
    silence: Silence

    @property
    def name(self) -> str:
        """Of its control. It changes once the silence has been mended, so a second click does nothing."""
        known_end = self.silence.until if self.silence.place == Place.BEFORE else self.silence.since
        return f"{self.machine.pk}-{self.silence.place}-{known_end:.0f}"

    @property
    def first_day(self) -> str:
        return formats.day(self.silence.start, self.machine.site.zone)

    @property
    def last_day(self) -> str:
        return formats.day(self.silence.end, self.machine.site.zone)

    @property
    def fixes(self) -> list[tuple[str, str]]:
        """The likeliest first."""
        gap = (GAP, _("It was out of service, or not logged"))
        match self.silence.place:
            case Place.BEFORE:
                return [(INSTALL, _("It came on %(day)s") % {"day": self.last_day}), gap]
            case Place.AFTER:
                return [(RETIRE, _("It was retired on %(day)s") % {"day": self.first_day}), gap]
        return [gap]


def silent_machines(assets: AssetQuerySet) -> list[SilentMachine]:
    analyses = Analysis.objects.filter(asset__in=assets.machines(), notes__contains=[{"code": CODE}])
    found = []
    for analysis in analyses.select_related("asset__site").only("notes", "asset").order_by("asset__key"):
        found += [SilentMachine(analysis.asset, silence) for silence in Silence.in_notes(analysis.notes)]
    return found


@transaction.atomic
def mend_silences(*, silent: list[SilentMachine], fixes: Mapping[str, object]) -> int:
    """`fixes` are by each one's name. Returns how many were mended."""
    chosen = [each for each in silent if fixes.get(each.name) in dict(each.fixes)]
    with touching_once():
        # A machine that has been retired takes no more events.
        for each in sorted(chosen, key=lambda each: fixes[each.name] == RETIRE):
            _mend(each.machine, each.silence, str(fixes[each.name]))
    return len(chosen)


def _mend(machine: Asset, silence: Silence, fix: str) -> None:
    if fix == INSTALL:
        update_asset(asset=machine, installed=silence.end)
    elif fix == RETIRE:
        retire_asset(asset=machine, at=silence.start)
    else:
        log_event(
            asset=machine,
            kind=Kind.OTHER,
            start=datetime.fromtimestamp(math.ceil(silence.since), UTC),
            end=silence.end,
            description=_("Out of service, or no records were kept"),
            records_kept=False,
        )
