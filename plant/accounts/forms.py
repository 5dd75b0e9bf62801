"""The forms for passwords and API tokens."""

from typing import Any

from django import forms
from django.contrib.auth import authenticate
from django.contrib.auth.forms import PasswordChangeForm, SetPasswordForm
from django.utils.translation import gettext_lazy as _

from plant.pages.forms import Form

from . import services
from .access import SignedIn


def password_field(label: Any, **options: Any) -> forms.CharField:
    """A field for a new password. The browser does not fill in a stored one."""
    widget = forms.PasswordInput({"autocomplete": "new-password"})
    return forms.CharField(label=label, strip=False, max_length=200, widget=widget, **options)


class NewPasswordForm(SetPasswordForm):  # type: ignore[type-arg]
    """Asks for a new password twice."""

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["new_password1"].help_text = _("At least 8 characters.")
        self.fields["new_password2"].help_text = ""

    def save(self, commit: bool = True) -> Any:
        """Django's view for a reset link calls this."""
        services.change_password(user=self.user, password=self.cleaned_data["new_password1"])
        return self.user


class ChangePasswordForm(NewPasswordForm, PasswordChangeForm):
    """Also asks for the old password."""

    def __init__(self, request: SignedIn, data: Any) -> None:
        super().__init__(request.user, data)
        self.request = request

    def clean_old_password(self) -> str:
        """Checks the password as the sign-in page does, so that wrong guesses here count towards a lockout too."""
        typed: str = self.cleaned_data["old_password"]
        if not authenticate(self.request, username=self.request.user.username, password=typed):
            raise forms.ValidationError(self.error_messages["password_incorrect"])
        return typed


class TokenForm(Form):
    name = forms.CharField(label=_("What is it for?"), max_length=100)
