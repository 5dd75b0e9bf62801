"""Ties a ValidationError to a field, so that a form or the API can say which value is wrong."""

import contextlib
from collections.abc import Iterator

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError


@contextlib.contextmanager
def errors_on(field: str) -> Iterator[None]:
    """Makes any ValidationError that the block raises an error of this field.

    >>> with errors_on("tag"):
    ...     raise ValidationError("Too long.")
    Traceback (most recent call last):
    django.core.exceptions.ValidationError: {'tag': ['Too long.']}
    """
    try:
        yield
    except ValidationError as error:
        # Django cannot nest an error that already names its fields.
        problems = error.messages if hasattr(error, "error_dict") else error
        raise ValidationError({field: problems}) from None


def messages_by_field(error: ValidationError) -> dict[str, list[str]]:
    """The messages of an error, by the name of their field.

    >>> messages_by_field(ValidationError({"tag": "Too long."}))
    {'tag': ['Too long.']}
    >>> messages_by_field(ValidationError("Too late."))
    {'__all__': ['Too late.']}
    """
    if hasattr(error, "error_dict"):
        return error.message_dict
    return {NON_FIELD_ERRORS: error.messages}
