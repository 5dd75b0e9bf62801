"""What the importers share."""

import contextlib
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Iterator
from datetime import tzinfo
from typing import Any, TypeVar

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

from .effects import Effects
from .matching import SiteAssets

DEFAULT_SITE = "PLANT"
MAX_SITES = 200
Progress = Callable[[float], None]
PricedRow = TypeVar("PricedRow", bound=Priced)
SiteRow = TypeVar("SiteRow", LogRow, PartRow)


def check_site_count(count: int) -> None:
    if count > MAX_SITES:
        raise UnreadableError(
            _("The file names more than %(most)s sites. Check its site column.") % {"most": MAX_SITES}
        )


class Importer(ABC):
    """`plan` checks the rows, and `write` stores them. Both run in one transaction, which a preview rolls back."""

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
    def plan(self) -> None: ...

    @abstractmethod
    def write(self, progress: Progress) -> None: ...

    @abstractmethod
    def preview(self) -> Iterator[dict[str, Any]]:
        """The accepted rows as they will be stored, in the file's order."""

    @staticmethod
    def take_back(effects: Effects) -> list[str]:
        """Removes what it added, other than assets, events, modes and readings. Returns what had to stay."""
        return []

    @property
    def blocked(self) -> bool:
        return bool(self.findings.questions or (self.findings.rejected and not self.choices.skip_rejected))

    def summary(self) -> dict[str, Any]:
        return {
            "imported": 0 if self.blocked else self.added,
            "updated": 0 if self.blocked else self.updated,
            "duplicates": self.duplicates,
        }

    def headline(self) -> str:
        """What the file holds, in a sentence."""
        return ""

    def reject(self, row: int, reason: str) -> None:
        self.findings.rejected.append(Rejected(row, reason))

    @contextlib.contextmanager
    def rejecting(self, row: int) -> Iterator[None]:
        """Ends the block at a refusal, and rejects the row for it."""
        try:
            yield
        except CellError as error:
            self.reject(row, str(error))
        except UnreadableError:
            raise
        except ValidationError as error:
            self.reject(row, reason_of(error))

    def in_currency(self, rows: list[PricedRow], currency: str) -> list[PricedRow]:
        """Rejects those of one site's rows whose amounts are in another currency, and returns the rest."""
        rejected = list(in_other_currencies(rows, currency, self.findings))
        self.findings.rejected += rejected
        numbers = {each.row for each in rejected}
        return [row for row in rows if row.row not in numbers]

    def in_their_sites_currency(self, rows: list[SiteRow]) -> list[SiteRow]:
        by_site = defaultdict(list)
        for row in rows:
            by_site[row.site].append(row)
        kept = (
            row for key, own in by_site.items() for row in self.in_currency(own, self.sites[key].currency)
        )
        return sorted(kept, key=lambda row: row.row)

    def visible_sites(self) -> list[Site]:
        return list((Site.objects.visible_to(self.user) if self.user else Site.objects.all()).listed())

    def choose_sites(self) -> SiteOf:
        """Settles where the rows go. Returns what gives the key and zone of the site that a row names."""
        cells = (self.mapped.name(cells, "site") for _number, cells in self.mapped.table.records())
        named = {key_of(name): name for name in dict.fromkeys(cells) if name}
        chosen = self.choices.site
        check_site_count(len(named))
        if not chosen and len(named) > 1:
            targets = {key: self.site_tagged(name) for key, name in sorted(named.items())}
        else:
            site = self.site_tagged(chosen or next(iter(named.values()), "") or self._only_fitting_site())
            targets = dict.fromkeys([*named, ""], site)
            if len(named) > 1:
                self._keep_to(site, named, targets)
        found = {key: (site.asset.key, site.zone) for key, site in targets.items()}

        def site_of(name: str) -> tuple[str, tzinfo] | None:
            if not name and "" not in found and not chosen:
                raise CellError(_("The row names no site."))
            return found.get(key_of(name) if name else "")

        return site_of

    def site_tagged(self, tag: str) -> Site:
        if key_of(tag) in self.sites:
            return self.sites[key_of(tag)]
        visible = self.visible_sites()
        found = [each for each in visible if each.asset.key == key_of(tag)]
        found = found or [each for each in visible if key_of(each.asset.name) == key_of(tag)]
        if len(found) == 1:
            site = lock_site(found[0].pk) if self.writing else found[0]
            if self.choices.time_zone and checked_zone(self.choices.time_zone) != site.zone:
                remark = _("%(site)s exists already, so its own time zone applies: %(zone)s.")
                self.findings.remark(remark % {"site": site, "zone": site.time_zone})
        elif self.user and not self.user.is_admin_everywhere:
            raise UnreadableError(
                _("There is no site %(tag)s among yours. An admin of all sites can add one.")
                % {"tag": quoted(tag)}
            )
        else:
            site = Site(time_zone=checked_zone(self.choices.time_zone or "UTC").key)
            site.root = Asset(site=site, level=Level.SITE, tag=tag, name=tag)
            check_asset(site.root)
        return self.sites.setdefault(site.asset.key, site)

    def assets_by_site(self, *, may_add: bool = False) -> dict[str, SiteAssets]:
        return {
            key: SiteAssets(site, self.choices.same_as, may_add=may_add) for key, site in self.sites.items()
        }

    def store_site(self, key: str) -> Site:
        """Adds the site if it is new, keeping the objects that planned assets already point to."""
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

    def _only_fitting_site(self) -> str:
        visible = self.visible_sites()
        if len(visible) <= 1:
            return visible[0].asset.tag if visible else DEFAULT_SITE
        field = "asset" if "asset" in self.mapped.columns or self.choices.asset else "tag"
        keys = {
            key_of(self.mapped.name(cells, field) or self.choices.asset)
            for _number, cells in self.mapped.table.records()
        }
        if field == "tag":
            keys |= {
                key_of(self.mapped.name(cells, "parent")) for _number, cells in self.mapped.table.records()
            }
        knowing = set(Asset.objects.filter(site__in=visible, key__in=keys).values_list("site", flat=True))
        knowing |= set(
            FormerTag.objects.filter(site__in=visible, key__in=keys).values_list("site", flat=True)
        )
        if len(knowing) == 1:
            return next(site.asset.tag for site in visible if site.pk in knowing)
        tags = tuple(site.asset.tag for site in visible)
        question = _("Which site is this file for? The sites are: %(sites)s.") % {"sites": ", ".join(tags)}
        self.findings.ask(Question("site", question, "site", options=tags))
        return tags[0]

    def _keep_to(self, site: Site, named: dict[str, str], targets: dict[str, Site]) -> None:
        """A file of several sites, when one site was chosen."""
        facts = {"site": site.asset.tag, "sites": ", ".join(list(named.values())[:10])}
        if site.asset.key in named:
            for key in named.keys() - {site.asset.key}:
                del targets[key]
            self.findings.remark(
                _("The file has rows of several sites. Only those of %(site)s are read.") % facts
            )
        else:
            question = _(
                "The file has rows of several sites (%(sites)s), and none is %(site)s. Choose one of them, take the "
                "sites from the file, or leave its site column out."
            )
            self.findings.ask(Question("column", question % facts, "columns", "site"))
