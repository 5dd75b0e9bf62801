"""The checks that tasks and orders share."""

from collections.abc import Mapping
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from plant.accounts.models import Role, User
from plant.assets.models import Asset
from plant.assets.signals import lock_site
from plant.work.models import Job

# A due date in any other year is a typing mistake.
YEARS = range(1990, 2200)


def workers_at(site_id: int) -> QuerySet[User]:
    """The users to whom a job at this site can be assigned."""
    sees_the_site = Q(all_sites=True) | Q(sites=site_id)
    workers = User.objects.filter(sees_the_site, is_active=True, role__in=[Role.ENGINEER, Role.ADMIN])
    return workers.distinct().order_by("name", "username")


def lock_and_check(job: Job, changes: Mapping[str, Any]) -> None:
    """Locks the site of the job's asset, sets `job.site`, and checks the changes that are about to be made."""
    asset: Asset = changes.get("asset") or job.asset
    _check_asset(job, asset)
    job.site = lock_site(asset.site_id)

    assignee = changes.get("assignee")
    if assignee and assignee != job.assignee and assignee not in workers_at(asset.site_id):
        raise ValidationError({"assignee": _("Choose an engineer or admin who can see this site.")})
    for name in ("due", "first_due"):
        day = changes.get(name)
        if day and day.year not in YEARS:
            raise ValidationError({name: _("Check the year.")})


def _check_asset(job: Job, asset: Asset) -> None:
    if job.pk and asset != job.asset:
        raise ValidationError({"asset": _("The asset of a job cannot be changed. Make a new job instead.")})
    if not job.pk and asset.retired:
        raise ValidationError({"asset": _("That asset is retired.")})
