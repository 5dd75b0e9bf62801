"""Reports the result of a button that acts at once, and so has no form on which to show an error."""

import contextlib
from collections.abc import Iterator

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest


@contextlib.contextmanager
def showing_result(request: HttpRequest, done: str) -> Iterator[None]:
    """Shows the message `done` if the block succeeds. If it raises a ValidationError, shows that instead."""
    try:
        yield
    except ValidationError as refusal:
        messages.error(request, " ".join(refusal.messages))
    else:
        messages.success(request, done)
