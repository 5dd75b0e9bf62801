"""Finds the site that a command's --site option names."""

from django.core.management.base import CommandError

from .models import Site
from .names import key_of


def site_tagged(tag: str) -> Site:
    """The site with this tag. If there is none, the CommandError lists the sites that exist."""
    site = Site.objects.select_related("root").filter(root__key=key_of(tag)).first()
    if site is not None:
        return site
    problem = f'There is no site "{tag}".'
    known_tags = [known.asset.tag for known in Site.objects.listed()]
    if known_tags:
        problem += f" The sites are: {', '.join(known_tags)}."
    raise CommandError(problem)
