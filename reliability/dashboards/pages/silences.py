"""The page on which an admin says when silent machines were there."""

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import ngettext

from plant.accounts.access import SignedIn, for_admins
from reliability.dashboards.figures.scope import Scope
from reliability.dashboards.figures.silences import silent_machines
from reliability.dashboards.services import mend_silences

MAX_SHOWN = 300


@for_admins
def silences(request: SignedIn) -> HttpResponse:
    scope = Scope.of(request)
    context = scope.context()
    silent = silent_machines(scope.assets)
    if request.method != "POST":
        context |= {"silent": silent[:MAX_SHOWN], "more": len(silent[MAX_SHOWN:])}
        return render(request, "dashboards/silences.html", context)
    try:
        count = mend_silences(silent=silent, fixes=request.POST.dict())
    except ValidationError as refusal:
        messages.error(request, " ".join(refusal.messages))
    else:
        done = ngettext(
            "%(count)s silence is taken out of the figures.",
            "%(count)s silences are taken out of the figures.",
            count,
        )
        messages.success(request, done % {"count": count})
    return redirect(request.get_full_path())
