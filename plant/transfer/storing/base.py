"""What the importers of all kinds of file share: rejecting rows, and choosing the sites."""

import contextlib
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Iterator
from datetime import tzinfo
from operator import attrgetter
from typing import Any, TypeAlias, TypeVar

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from plant.accounts.models import User
from plant.assets.models import Asset, FormerTag, Level, Site
from plant.assets.names import key_of
from plant.assets.services.sites import checked_zone, create_site
from plant.assets.services.tree import check_asset
from plant.assets.signals import lock_site
from plant.transfer.choices import CellError, Choices, Findings, Question, Rejected, quoted
from plant.transfer.columns.mapping import Mapped
from plant.transfer.formats.sheets import UnreadableError
from plant.transfer.meaning.log.row import LogRow
from plant.transfer.meaning.money import Priced, in_other_currencies
from plant.transfer.meaning.parts import PartRow
from plant.transfer.meaning.rows import SiteOf, reason_of
from plant.transfer.reports import Counts

from .effects import Effects
from .matching import SiteAssets

DEFAULT_SITE = "PLANT"
MAX_SITES = 200
# It is told the share of the work that is done, from 0 to 1.
Progress = Callable[[float], None]
# A row as the preview and `--dry-run --json` show it. Each kind of file has keys of its own.
PreviewRow: TypeAlias = dict[str, Any]
PricedRow = TypeVar("PricedRow", bound=Priced)
SiteRow = TypeVar("SiteRow", LogRow, PartRow)


def check_site_count(count: int) -> None:
    if count > MAX_SITES:
        raise UnreadableError(
            _("The file names more than %(most)s sites. Check its site column.") % {"most": MAX_SITES}
        )


class Importer(ABC):
    """Imports one kind of file.

    `plan` checks the rows, and `write` stores them. Both run in one transaction, which a preview rolls back.
    """

    def __init__(
        self, mapped: Mapped, choices: Choices, findings: Findings, user: User | None, *, writing: bool
    ) -> None:
        self.mapped, self.choices, self.findings = mapped, choices, findings
        self.user, self.writing = user, writing
        self.effects = Effects()
        # By the key of their tag. One that the import will add has no id yet.
        self.sites: dict[str, Site] = {}
        self.added = self.updated = self.duplicates = 0

    @abstractmethod
    def plan(self) -> None:
        """Read and check the rows, and count how many are added, updated and duplicates."""

    @abstractmethod
    def write(self, progress: Progress) -> None:
        """Store what was planned, and note it in `effects`."""

    @abstractmethod
    def preview(self) -> Iterator[PreviewRow]:
        """Give the accepted rows as they will be stored, in the file's order."""

    @staticmethod
    def take_back(effects: Effects) -> list[str]:
        """Remove what it added, other than assets, events, modes and readings. Say in sentences what had to stay."""
        return []

    @property
    def blocked(self) -> bool:
        """Whether nothing may be stored, because of an open question or a rejected row."""
        if self.findings.questions:
            return True
        return bool(self.findings.rejected) and not self.choices.skip_rejected

    def counts(self) -> Counts:
        """Say how many rows are added, updated and stored already."""
        return {
            "imported": 0 if self.blocked else self.added,
            "updated": 0 if self.blocked else self.updated,
            "duplicates": self.duplicates,
        }

    def headline(self) -> str:
        """Say in a sentence what the file holds."""
        return ""

    def reject(self, row: int, reason: str) -> None:
        self.findings.rejected.append(Rejected(row, reason))

    @contextlib.contextmanager
    def rejecting(self, row: int) -> Iterator[None]:
        """Catch a refusal inside the block, and reject the row for that reason."""
        try:
            yield
        except CellError as error:
            self.reject(row, str(error))
        except UnreadableError:
            raise
        except ValidationError as error:
            self.reject(row, reason_of(error))

    def in_currency(self, rows: list[PricedRow], currency: str) -> list[PricedRow]:
        """Reject those of one site's rows whose amounts are in another currency, and return the rest."""
        rejected = list(in_other_currencies(rows, currency, self.findings))
        self.findings.rejected += rejected
        numbers = {each.row for each in rejected}
        return [row for row in rows if row.row not in numbers]

    def in_their_sites_currency(self, rows: list[SiteRow]) -> list[SiteRow]:
        """Do as `in_currency` does, for the rows of several sites."""
        by_site = defaultdict(list)
        for row in rows:
            by_site[row.site].append(row)
        kept = []
        for key, own in by_site.items():
            kept += self.in_currency(own, self.sites[key].currency)
        return sorted(kept, key=attrgetter("row"))

    def visible_sites(self) -> list[Site]:
        """List the user's sites. A command has no user, and sees them all."""
        sites = Site.objects.visible_to(self.user) if self.user else Site.objects.all()
        return list(sites.listed())

    def choose_sites(self) -> SiteOf:
        """Settle which sites the rows go to.

        The function that it returns takes the name in a row's site column, and gives the key and the time zone of
        the row's site. It gives None for a row that is to be left out.
        """
        targets = {}
        for key, site in self._sites_by_name_in_file().items():
            targets[key] = (site.asset.key, site.zone)

        def site_of(name: str) -> tuple[str, tzinfo] | None:
            if not name and "" not in targets and not self.choices.site:
                raise CellError(_("The row names no site."))
            return targets.get(key_of(name) if name else "")

        return site_of

    def site_tagged(self, tag: str) -> Site:
        """Find the site with this tag or name, or else plan a new one."""
        if key_of(tag) in self.sites:
            return self.sites[key_of(tag)]
        site = self._stored_site(tag) or self._new_site(tag)
        return self.sites.setdefault(site.asset.key, site)

    def assets_by_site(self, *, may_add: bool = False) -> dict[str, SiteAssets]:
        """Read each site's assets. With `may_add`, an asset that is not found is planned as a new one."""
        return {
            key: SiteAssets(site, self.choices.same_as, may_add=may_add) for key, site in self.sites.items()
        }

    def store_site(self, key: str) -> Site:
        """Store the site if it is new. It stays the same object, because planned assets already point to it."""
        site = self.sites[key]
        if site.pk is None:
            root = site.asset
            stored = create_site(tag=root.tag, name=root.name, time_zone=site.time_zone)
            site.pk = root.site_id = stored.pk
            root.pk = site.root_id = stored.root_id
            site._state.adding = root._state.adding = False
            site.root, root.site = root, site
            self.effects.add(root)
        return site

    def _sites_by_name_in_file(self) -> dict[str, Site]:
        """Give the site for the key of each name in the site column. The key "" is for rows without a name."""
        names = self._site_names_in_file()
        check_site_count(len(names))
        if len(names) > 1 and not self.choices.site:
            return {key: self.site_tagged(name) for key, name in sorted(names.items())}

        first_name = next(iter(names.values()), "")
        site = self.site_tagged(self.choices.site or first_name or self._only_fitting_site())
        keys = self._keep_to(site, names) if len(names) > 1 else list(names)
        return dict.fromkeys([*keys, ""], site)

    def _site_names_in_file(self) -> dict[str, str]:
        written = [self.mapped.name(cells, "site") for _number, cells in self.mapped.table.records()]
        return {key_of(name): name for name in dict.fromkeys(written) if name}

    def _stored_site(self, tag: str) -> Site | None:
        visible = self.visible_sites()
        found = [site for site in visible if site.asset.key == key_of(tag)]
        if not found:
            found = [site for site in visible if key_of(site.asset.name) == key_of(tag)]
        if len(found) != 1:
            return None
        site = lock_site(found[0].pk) if self.writing else found[0]
        if self.choices.time_zone and checked_zone(self.choices.time_zone) != site.zone:
            remark = _("%(site)s exists already, so its own time zone applies: %(zone)s.")
            self.findings.remark(remark % {"site": site, "zone": site.time_zone})
        return site

    def _new_site(self, tag: str) -> Site:
        if self.user and not self.user.is_admin_everywhere:
            problem = _("There is no site %(tag)s among yours. An admin of all sites can add one.")
            raise UnreadableError(problem % {"tag": quoted(tag)})
        site = Site(time_zone=checked_zone(self.choices.time_zone or "UTC").key)
        site.root = Asset(site=site, level=Level.SITE, tag=tag, name=tag)
        check_asset(site.root)
        return site

    def _only_fitting_site(self) -> str:
        """For a file that names no site: give the tag of the one site that has its assets, or else ask."""
        visible = self.visible_sites()
        if len(visible) <= 1:
            return visible[0].asset.tag if visible else DEFAULT_SITE
        keys = self._asset_keys_in_file()
        site_ids: set[int] = set()
        for records in (Asset.objects.all(), FormerTag.objects.all()):
            site_ids.update(records.filter(site__in=visible, key__in=keys).values_list("site", flat=True))
        fitting = [site for site in visible if site.pk in site_ids]
        if len(fitting) == 1:
            return fitting[0].asset.tag
        tags = tuple(site.asset.tag for site in visible)
        question = _("Which site is this file for? The sites are: %(sites)s.") % {"sites": ", ".join(tags)}
        self.findings.ask(Question("site", question, "site", options=tags))
        return tags[0]

    def _asset_keys_in_file(self) -> set[str]:
        is_a_hierarchy = "asset" not in self.mapped.columns and not self.choices.asset
        fields = ("tag", "parent") if is_a_hierarchy else ("asset",)
        keys = set()
        for _number, cells in self.mapped.table.records():
            for field in fields:
                keys.add(key_of(self.mapped.name(cells, field) or self.choices.asset))
        return keys

    def _keep_to(self, site: Site, names: dict[str, str]) -> list[str]:
        """For a file of several sites when one site was chosen: give the keys of the names whose rows are read."""
        facts = {"site": site.asset.tag, "sites": ", ".join(list(names.values())[:10])}
        if site.asset.key in names:
            remark = _("The file has rows of several sites. Only those of %(site)s are read.")
            self.findings.remark(remark % facts)
            return [site.asset.key]
        question = _(
            "The file has rows of several sites (%(sites)s), and none is %(site)s. Choose one of them, take the "
            "sites from the file, or leave its site column out."
        )
        self.findings.ask(Question("column", question % facts, "columns", "site"))
        return list(names)
