"""Turns exceptions into the API's error responses.

All bad input gets status 422 and the same body, which names each field and the reason.
"""

from collections.abc import Mapping
from typing import Any

from django.conf import settings
from django.core.exceptions import NON_FIELD_ERRORS, RequestDataTooBig, ValidationError
from django.http import HttpRequest, HttpResponse, JsonResponse
from ninja import NinjaAPI, Schema, errors

from plant.history.tracking import ConflictError
from plant.pages.field_errors import messages_by_field

MAX_PROBLEMS = 20


class Problem(Schema):
    field: str | None
    reason: str


class BadInput(Schema):
    detail: list[Problem]


class Refusal(Schema):
    detail: str


# The errors that any route can give. Use it as `response={200: ..., **ERROR_RESPONSES}`.
ERROR_RESPONSES: dict[Any, Any] = {frozenset({401, 403, 404}): Refusal, 422: BadInput}


def handle_errors(api: NinjaAPI) -> None:
    """Registers the handlers below with the API."""
    handlers: dict[type[Exception], Any] = {
        ValidationError: _refused_by_a_service,
        errors.ValidationError: _refused_by_a_schema,
        errors.HttpError: _http_error,
        errors.AuthenticationError: _no_valid_token,
        RequestDataTooBig: _body_too_big,
        ConflictError: _edit_conflict,
    }
    for exception, handler in handlers.items():
        api.add_exception_handler(exception, handler)


def _refused_by_a_service(request: HttpRequest, error: ValidationError) -> HttpResponse:
    problems = []
    for name, messages in messages_by_field(error).items():
        field = None if name == NON_FIELD_ERRORS else name
        problems.append(Problem(field=field, reason=" ".join(messages)))
    return _bad_input(*problems)


def _refused_by_a_schema(request: HttpRequest, error: errors.ValidationError) -> HttpResponse:
    problems = []
    for details in error.errors[:MAX_PROBLEMS]:
        problems.append(Problem(field=_field_at(details["loc"]), reason=_reason_in(details)))
    return _bad_input(*problems)


def _http_error(request: HttpRequest, error: errors.HttpError) -> HttpResponse:
    """Ninja wraps every failure to read the body in an HttpError with status 400."""
    if isinstance(error.__cause__, RequestDataTooBig):
        return _body_too_big(request, error.__cause__)
    if isinstance(error.__cause__, RecursionError):
        return _bad_input(Problem(field=None, reason="The body is nested too deeply."))
    if error.status_code == 400:
        return _bad_input(Problem(field=None, reason="The body is not valid JSON."))
    return JsonResponse({"detail": str(error)}, status=error.status_code)


def _no_valid_token(request: HttpRequest, error: errors.AuthenticationError) -> HttpResponse:
    detail = "Send a valid token, as Authorization: Bearer TOKEN."
    return JsonResponse({"detail": detail}, status=401, headers={"WWW-Authenticate": "Bearer"})


def _body_too_big(request: HttpRequest, error: RequestDataTooBig) -> HttpResponse:
    megabytes = settings.DATA_UPLOAD_MAX_MEMORY_SIZE / 2**20
    return JsonResponse({"detail": f"The body is larger than {megabytes:g} MB."}, status=413)


def _edit_conflict(request: HttpRequest, error: ConflictError) -> HttpResponse:
    seen, current = error.seen_version, error.record.version
    detail = f"Someone has changed it since version {seen}. It is now at {current}."
    return JsonResponse({"detail": detail}, status=409)


def _reason_in(details: Mapping[str, Any]) -> str:
    """The message in one of pydantic's errors."""
    if details["type"] == "too_long":
        max_length = details["ctx"]["max_length"]
        return f"This can have {max_length:,} items at most."
    return str(details["msg"]).removeprefix("Value error, ")


def _field_at(location: tuple[str | int, ...]) -> str | None:
    """The name of the field at one of pydantic's locations.

    A location starts with where the value came from. For a body, the name of the route's parameter comes next.

    >>> _field_at(("body", "body", "parts", 0, "quantity"))
    'parts.0.quantity'
    >>> _field_at(("query", "wanted", "limit"))
    'limit'
    """
    source, *path = map(str, location)
    if source == "query":
        # The name of a filter may stand before the field, and the name of a type after it.
        names = [part for part in (source, *path) if part.isidentifier() and part != "none"]
        return names[-1]
    if source == "body":
        path = path[1:]
    return ".".join(path) or None


def _bad_input(*problems: Problem) -> HttpResponse:
    return JsonResponse({"detail": [problem.model_dump() for problem in problems]}, status=422)
