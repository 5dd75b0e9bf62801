"""A morning email of what is due and what to reorder, for the users who ask for it."""

import logging
from datetime import datetime, timedelta
from smtplib import SMTPException
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.core.mail import send_mail
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect
from django.template.loader import render_to_string
from django.utils.translation import get_language, override
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from plant.accounts.access import SignedIn
from plant.accounts.models import User
from plant.assets.models import Site
from plant.assets.names import tidy
from plant.work.models import Order, Subscription
from reliability.spares.sizing import size_parts

FROM_HOUR = 6
AHEAD = timedelta(days=7)
MAX_LISTED = 50

logger = logging.getLogger(__name__)


def send_daily_emails(now: datetime) -> None:
    """Once a day each, by the clock of the user's first site. One that fails is tried again on the next run."""
    wanted = Subscription.objects.filter(user__is_active=True).exclude(user__email="")
    sections: dict[int, dict[str, Any]] = {}
    for pk in wanted.values_list("pk", flat=True) if settings.EMAIL_HOST else ():
        try:
            with transaction.atomic():
                subscription = wanted.select_for_update(skip_locked=True, of=["self"]).filter(pk=pk).first()
                if subscription:
                    with override(subscription.user.language or subscription.language):
                        _send(subscription, now, sections)
        except (SMTPException, OSError) as error:
            logger.warning("Could not send a daily email: %s", error)


def _send(subscription: Subscription, now: datetime, sections: dict[int, dict[str, Any]]) -> None:
    user: User = subscription.user
    sites = list(Site.objects.visible_to(user).listed())
    local = now.astimezone(sites[0].zone) if sites else now
    if local.hour < FROM_HOUR or (subscription.last_sent and subscription.last_sent >= local.date()):
        return
    for site in (each for each in sites if each.pk not in sections):
        orders = Order.objects.open().filter(site=site, due__lte=site.today + AHEAD).for_listing()
        parts = [each for each in size_parts(site) if each.to_order]
        sections[site.pk] = {"site": site, "orders": list(map(_on_one_line, orders)), "parts": parts}
    own = [sections[site.pk] for site in sites if sections[site.pk]["orders"] or sections[site.pk]["parts"]]
    if own:
        counts = {name: sum(len(each[name]) for each in own) for name in ("orders", "parts")}
        body = render_to_string(
            "dashboards/daily_email.txt",
            {"sections": own, "most": MAX_LISTED, "address": settings.PUBLIC_URL},
        )
        send_mail(_("Rawat: %(orders)s due, %(parts)s to reorder") % counts, body, None, [user.email])
    subscription.last_sent = local.date()
    subscription.save()


def _on_one_line(order: Order) -> Order:
    """The API takes a title with line breaks, whose further lines would pass for the email's own."""
    order.title = tidy(order.title)
    if order.assignee:
        order.assignee.name = tidy(order.assignee.name)
    return order


@require_POST
def subscribe(request: SignedIn) -> HttpResponse:
    if "stop" in request.POST:
        Subscription.objects.filter(user=request.user).delete()
        messages.success(request, _("You will get no more daily emails."))
    elif not settings.EMAIL_HOST:
        messages.error(request, _("No mail server is set up. Ask whoever runs Rawat to set RAWAT_SMTP_URL."))
    elif not request.user.email:
        messages.error(request, _("You have no email address here. Ask an admin to enter it."))
    else:
        Subscription.objects.get_or_create(
            user=request.user, defaults={"language": get_language() or settings.LANGUAGE_CODE}
        )
        messages.success(request, _("You will get an email each morning on which something is due or low."))
    return redirect("orders")
