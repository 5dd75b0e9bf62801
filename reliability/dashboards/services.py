"""The writes that start from the dashboard's pages."""

import math
from collections.abc import Mapping
from datetime import UTC, datetime

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from plant.accounts.models import User
from plant.assets.models import Asset
from plant.assets.services.tree import retire_asset, update_asset
from plant.assets.signals import touching_once
from plant.downtime.models import Kind
from plant.downtime.services.events import log_event
from plant.work.models import Subscription
from reliability.analysis.lives.silences import Silence

from .figures.silences import INSTALL, RETIRE, SilentMachine


def subscribe(*, user: User, language: str) -> None:
    """Starts the user's daily email. It is in `language` unless they have chosen one for their account."""
    if not settings.EMAIL_HOST:
        raise ValidationError(_("No mail server is set up. Ask whoever runs Rawat to set RAWAT_SMTP_URL."))
    if not user.email:
        raise ValidationError(_("You have no email address here. Ask an admin to enter it."))
    Subscription.objects.get_or_create(user=user, defaults={"language": language})


def unsubscribe(*, user: User) -> None:
    Subscription.objects.filter(user=user).delete()


@transaction.atomic
def mend_silences(*, silent: list[SilentMachine], fixes: Mapping[str, object]) -> int:
    """Takes silences out of the figures. `fixes` are by each silence's name. Returns how many were mended."""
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
