from typing import Any

from django.core.management.base import CommandError, CommandParser
from django.db.models import Q

from plant.assets.command_line import site_tagged
from plant.assets.models import Asset, AssetQuerySet
from plant.pages import formats
from plant.server import command
from reliability.analysis.models import Analysis
from reliability.analysis.pages.wording import short_advice
from reliability.analysis.refresh.refreshing import settle


class Command(command.Command):
    help = "Prints the figures and the advice for the machines and components at and under TAG, or for all."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("tag", nargs="?", metavar="TAG")
        parser.add_argument("--site", metavar="TAG", help="Only this site")
        parser.add_argument("--json", action="store_true", help="Everything, as JSON")

    def handle(self, *args: Any, tag: str | None, site: str | None, json: bool, **options: Any) -> None:
        assets = _chosen_assets(tag, site)
        failed = settle(assets, up_to_now=True)
        if failed:
            tags = ", ".join(Asset.objects.filter(pk__in=failed).values_list("tag", flat=True))
            raise CommandError(f"The analysis of {tags} failed. Please report the error above.")

        stored = Analysis.objects.filter(asset__in=assets).select_related("asset__site__root")
        analyses = [analysis for analysis in stored if analysis.asset.is_equipment]
        analyses.sort(key=lambda analysis: analysis.asset.path)
        if json:
            self.print_json({"assets": [analysis.as_dict() for analysis in analyses]})
        elif analyses:
            self.print_table([_row(analysis) for analysis in analyses])
        else:
            self.stdout.write("There are no machines yet. Add some with import_assets or import_log.")


def _chosen_assets(tag: str | None, site: str | None) -> AssetQuerySet:
    assets: AssetQuerySet = Asset.objects.all()
    if site:
        assets = assets.filter(site=site_tagged(site))
    if not tag:
        return assets
    tagged = list(assets.tagged(tag).values_list("pk", flat=True))
    if not tagged:
        where = f' at the site "{site}"' if site else ""
        raise CommandError(f'There is no asset "{tag}"{where}.')
    return assets.filter(Q(pk__in=tagged) | Q(ancestor_ids__overlap=tagged))


def _row(analysis: Analysis) -> dict[str, str]:
    return {
        "Site": analysis.asset.site.asset.tag,
        "Asset": analysis.asset.tag,
        "Breakdowns": str(analysis.breakdowns),
        "Downtime": formats.hours(analysis.totals.known_downtime),
        "MTBF": formats.hours(analysis.totals.mtbf),
        "MTTR": formats.hours(analysis.totals.mttr),
        "Availability": formats.fine_percent(analysis.totals.known_availability),
        "Advice": short_advice(analysis),
        "Notes": ", ".join(note.code for note in analysis.notes),
    }
