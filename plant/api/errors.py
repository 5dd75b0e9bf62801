"""Every refusal of bad input is a 422 with the same body, which names the field and the reason."""

from typing import Any

from django.conf import settings
from django.core.exceptions import NON_FIELD_ERRORS, RequestDataTooBig, ValidationError
from django.http import HttpRequest, HttpResponse, JsonResponse
from ninja import NinjaAPI, Schema, errors

from plant.history.tracking import ConflictError

MAX_PROBLEMS = 20


class Problem(Schema):
    field: str | None
    reason: str


class BadInput(Schema):
    detail: list[Problem]


class Refusal(Schema):
    detail: str


# For an operation's `response`.
REFUSALS: dict[Any, Any] = {frozenset({401, 403, 404}): Refusal, 422: BadInput}


def handle_errors(api: NinjaAPI) -> None:
    @api.exception_handler(ValidationError)
    def refused(request: HttpRequest, error: ValidationError) -> HttpResponse:
        by_field = error.message_dict if hasattr(error, "error_dict") else {NON_FIELD_ERRORS: error.messages}
        return _bad_input(
            [(None if name == NON_FIELD_ERRORS else name, " ".join(each)) for name, each in by_field.items()]
        )

    @api.exception_handler(errors.ValidationError)
    def malformed(request: HttpRequest, error: errors.ValidationError) -> HttpResponse:
        return _bad_input([(_field(each["loc"]), _reason(each)) for each in error.errors[:MAX_PROBLEMS]])

    @api.exception_handler(errors.HttpError)
    def other(request: HttpRequest, error: errors.HttpError) -> HttpResponse:
        if isinstance(error.__cause__, RequestDataTooBig):
            return too_big(request, error.__cause__)
        if isinstance(error.__cause__, RecursionError):
            return _bad_input([(None, "The body is nested too deeply.")])
        if error.status_code == 400:
            return _bad_input([(None, "The body is not valid JSON.")])
        return JsonResponse({"detail": str(error)}, status=error.status_code)

    @api.exception_handler(errors.AuthenticationError)
    def unknown(request: HttpRequest, error: errors.AuthenticationError) -> HttpResponse:
        detail = "Send a valid token, as Authorization: Bearer TOKEN."
        return JsonResponse({"detail": detail}, status=401, headers={"WWW-Authenticate": "Bearer"})

    @api.exception_handler(RequestDataTooBig)
    def too_big(request: HttpRequest, error: RequestDataTooBig) -> HttpResponse:
        detail = f"The body is larger than {settings.DATA_UPLOAD_MAX_MEMORY_SIZE / 2**20:g} MB."
        return JsonResponse({"detail": detail}, status=413)

    @api.exception_handler(ConflictError)
    def conflict(request: HttpRequest, error: ConflictError) -> HttpResponse:
        detail = (
            f"Someone has changed it since version {error.seen_version}. It is now at {error.record.version}."
        )
        return JsonResponse({"detail": detail}, status=409)


def _reason(problem: dict[str, Any]) -> str:
    if problem["type"] == "too_long":
        return f"This can have {problem['ctx']['max_length']:,} items at most."
    return str(problem["msg"]).removeprefix("Value error, ")


def _field(location: tuple[Any, ...]) -> str | None:
    """A location starts with where the value came from, and for a body goes on with the parameter's name."""
    if location[0] == "query":  # a filter's name may stand before the field, and a type after it
        return next(
            (str(part) for part in reversed(location) if str(part).isidentifier() and part != "none"), None
        )
    return ".".join(map(str, location[2:] if location[0] == "body" else location[1:])) or None


def _bad_input(problems: list[tuple[str | None, str]]) -> HttpResponse:
    return JsonResponse(
        {"detail": [{"field": field, "reason": reason} for field, reason in problems]}, status=422
    )
