"""Finds the site that a command's --site option names."""

from django.core.management.base import CommandError

from .models import Site
from .names import key_of


def site_tagged(tag: str) -> Site:
    site = Site.objects.select_related("root").filter(root__key=key_of(tag)).first()
    if site is None:
        known = ", ".join(site.asset.tag for site in Site.objects.listed())
        raise CommandError(f'There is no site "{tag}".' + (f" The sites are: {known}." if known else ""))
    return site
