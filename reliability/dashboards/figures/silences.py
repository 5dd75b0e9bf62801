"""The machines that are silent for years, and the fixes that an admin may choose from."""

from dataclasses import dataclass

from django.utils.translation import gettext as _

from plant.assets.models import Asset, AssetQuerySet
from plant.pages import formats
from reliability.analysis.advice.notes.on_log import SilentYears
from reliability.analysis.lives.silences import Place, Silence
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
    analyses = Analysis.objects.filter(asset__in=assets.machines()).with_note(SilentYears)
    found = []
    for analysis in analyses.select_related("asset__site").only("notes", "asset").order_by("asset__key"):
        for note in analysis.notes:
            if isinstance(note, SilentYears):
                found.append(SilentMachine(analysis.asset, note.silence))
    return found
