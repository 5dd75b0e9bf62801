"""The changes that users make to their own accounts. API tokens are in `tokens`."""

from .models import User


def set_language(*, user: User, language: str) -> None:
    """Stores the language that the user chose, so that it applies on all their devices."""
    User.objects.filter(pk=user.pk).update(language=language)


def change_password(*, user: User, password: str) -> None:
    """Stores a password that has passed validation. The user's sessions and reset links stop working."""
    user.set_password(password)
    # The record was read at the start of the request. Saving all of it could undo an admin's change since then.
    user.save(update_fields=["password"])
