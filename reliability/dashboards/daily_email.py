"""A morning email of what is due and what to reorder, for the users who ask for it."""

import functools
import logging
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta
from smtplib import SMTPException

from django.conf import settings
from django.core.mail import send_mail
from django.db import transaction
from django.template.loader import render_to_string
from django.utils.translation import gettext as _
from django.utils.translation import override

from plant.accounts.models import User
from plant.assets.models import Site
from plant.assets.names import tidy
from plant.work.models import Order, Subscription
from reliability.spares.levels import SizedPart
from reliability.spares.sizing import size_parts

FROM_HOUR = 6
AHEAD = timedelta(days=7)
MAX_LISTED = 50

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Section:
    """What one site has to report. It is the same for all who get it."""

    site: Site
    orders: list[Order]
    parts: list[SizedPart]


def send_daily_emails(now: datetime) -> None:
    """Once a day each, by the clock of the user's first site. One that fails is tried again on the next run."""
    if not settings.EMAIL_HOST:
        return
    wanted = Subscription.objects.filter(user__is_active=True).exclude(user__email="")
    section_of = functools.cache(_section_of)
    for pk in wanted.values_list("pk", flat=True):
        try:
            with transaction.atomic():
                # Another worker may be sending this one.
                subscription = wanted.select_for_update(skip_locked=True, of=["self"]).filter(pk=pk).first()
                if subscription:
                    _send_if_due(subscription, now, section_of)
        except (SMTPException, OSError) as error:
            logger.warning("Could not send a daily email: %s", error)


def _send_if_due(subscription: Subscription, now: datetime, section_of: Callable[[Site], Section]) -> None:
    user: User = subscription.user
    sites = list(Site.objects.visible_to(user).listed())
    local = now.astimezone(sites[0].zone) if sites else now
    was_sent_today = subscription.last_sent is not None and subscription.last_sent >= local.date()
    if local.hour < FROM_HOUR or was_sent_today:
        return
    with override(user.language or subscription.language):
        _send(user, [section_of(site) for site in sites])
    subscription.last_sent = local.date()
    subscription.save()


def _send(user: User, sections: list[Section]) -> None:
    """Sends nothing on a day with nothing to report."""
    sections = [section for section in sections if section.orders or section.parts]
    if not sections:
        return
    subject = _("Rawat: %(orders)s due, %(parts)s to reorder") % {
        "orders": sum(len(section.orders) for section in sections),
        "parts": sum(len(section.parts) for section in sections),
    }
    context = {"sections": sections, "most": MAX_LISTED, "address": settings.PUBLIC_URL}
    send_mail(subject, render_to_string("dashboards/daily_email.txt", context), None, [user.email])


def _section_of(site: Site) -> Section:
    orders = Order.objects.open().filter(site=site, due__lte=site.today + AHEAD).for_listing()
    parts = [sized for sized in size_parts(site) if sized.to_order]
    return Section(site, [_on_one_line(order) for order in orders], parts)


def _on_one_line(order: Order) -> Order:
    """The API takes a title with line breaks, whose further lines would pass for the email's own."""
    order.title = tidy(order.title)
    if order.assignee:
        order.assignee.name = tidy(order.assignee.name)
    return order
