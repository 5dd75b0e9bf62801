"""The language of a page: the user's choice, or else the browser's."""

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.utils import translation
from django.utils.cache import patch_vary_headers
from django.views import i18n
from django.views.decorators.http import require_POST

from plant.pages.middleware import View

from . import services


def use_language(get_response: View) -> View:
    """Middleware that answers each request in the user's language."""

    def middleware(request: HttpRequest) -> HttpResponse:
        # Programs read these responses, so they are always in English.
        if request.path.startswith("/api/") or request.path == "/health":
            return get_response(request)
        chosen = getattr(request.user, "language", "")
        language = chosen or translation.get_language_from_request(request)
        with translation.override(language, deactivate=True):
            response = get_response(request)
            # A TemplateResponse must be rendered while the language is still active.
            if hasattr(response, "render"):
                response.render()
        patch_vary_headers(response, ["Accept-Language"])
        return response

    return middleware


@login_not_required
@require_POST
def choose_language(request: HttpRequest) -> HttpResponse:
    """Keeps the choice in a cookie, and also in the account of a user who is signed in."""
    language = request.POST.get("language", "")
    if request.user.is_authenticated and language in dict(settings.LANGUAGES):
        services.set_language(user=request.user, language=language)
    return i18n.set_language(request)
