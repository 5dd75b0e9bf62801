"""The button that starts and stops the daily email."""

from django.conf import settings
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.translation import get_language
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from plant.accounts.access import SignedIn
from plant.pages import actions
from reliability.dashboards import services


@require_POST
def subscribe(request: SignedIn) -> HttpResponse:
    if "stop" in request.POST:
        with actions.showing_result(request, _("You will get no more daily emails.")):
            services.unsubscribe(user=request.user)
    else:
        with actions.showing_result(
            request, _("You will get an email each morning on which something is due or low.")
        ):
            services.subscribe(user=request.user, language=get_language() or settings.LANGUAGE_CODE)
    return redirect("orders")
