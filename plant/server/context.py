"""What every template may know about the installation."""

from typing import Any

from django.conf import settings
from django.http import HttpRequest

from .models import is_demo


def installation(request: HttpRequest) -> dict[str, Any]:
    """`is_demo` is passed as a function, so that only a page which shows the demo's banner makes its query."""
    return {"is_demo": is_demo, "offers_demo_sign_in": settings.DEMO}
