from typing import Any

from django import forms
from django.contrib.auth import authenticate
from django.contrib.auth.forms import PasswordChangeForm, SetPasswordForm
from django.utils.translation import gettext_lazy as _

from plant.pages.forms import Form

from .access import SignedIn


def password_field(label: Any, **options: Any) -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": "new-password"})
    return forms.CharField(label=label, strip=False, max_length=200, widget=widget, **options)


class NewPasswordForm(SetPasswordForm):  # type: ignore[type-arg]
    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["new_password1"].help_text = _("At least 8 characters.")
        self.fields["new_password2"].help_text = ""


class ChangePasswordForm(NewPasswordForm, PasswordChangeForm):
    def __init__(self, request: SignedIn, data: Any) -> None:
        super().__init__(request.user, data)
        self.request = request

    def clean_old_password(self) -> str:
        """As at signing in, so that guesses from an open session are throttled too."""
        typed: str = self.cleaned_data["old_password"]
        if not authenticate(self.request, username=self.request.user.username, password=typed):
            raise forms.ValidationError(self.error_messages["password_incorrect"])
        return typed


class TokenForm(Form):
    name = forms.CharField(label=_("What is it for?"), max_length=100)
