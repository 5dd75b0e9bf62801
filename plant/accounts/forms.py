from typing import Any

from django import forms
from django.contrib.auth import authenticate
from django.contrib.auth.forms import PasswordChangeForm, SetPasswordForm
from django.utils.translation import gettext_lazy as _

from plant.assets.models import Site
from plant.pages.forms import EditForm, Form

from .access import SignedIn
from .models import Role, User


def _password_field(label: Any, **options: Any) -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": "new-password"})
    return forms.CharField(label=label, strip=False, max_length=200, widget=widget, **options)


class FirstAdminForm(Form):
    username = forms.CharField(label=_("Username"), max_length=150)
    name = forms.CharField(label=_("Full name"), max_length=150, required=False)
    password = _password_field(_("Password"), help_text=_("At least 8 characters."))
    again = _password_field(_("The password again"))

    def clean_again(self) -> None:
        if self.cleaned_data["again"] != self.data.get("password"):
            raise forms.ValidationError(_("The two passwords differ."))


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


class UserForm(EditForm):
    username = forms.CharField(label=_("Username"), max_length=150)
    name = forms.CharField(label=_("Full name"), max_length=150, required=False)
    email = forms.EmailField(label=_("Email"), required=False)
    role = forms.ChoiceField(
        label=_("Role"),
        choices=[
            (Role.ENGINEER, _("Engineer: logs and corrects events")),
            (Role.MANAGER, _("Manager: reads everything")),
            (Role.ADMIN, _("Admin: also edits assets, users and settings")),
        ],
        widget=forms.RadioSelect,
        initial=Role.ENGINEER,
    )
    sites = forms.ModelMultipleChoiceField(
        label=_("Sites"), queryset=Site.objects.none(), widget=forms.CheckboxSelectMultiple, required=False
    )
    all_sites = forms.BooleanField(label=_("All sites, including those added later"), required=False)
    password = _password_field(_("Password"), help_text=_("At least 8 characters."))
    is_active = forms.BooleanField(label=_("Can sign in"), required=False, initial=True)

    def __init__(self, data: Any, *, admin: User, user: User | None) -> None:
        initial: dict[str, Any] = {}
        if user:
            shown = ("username", "name", "email", "role", "all_sites", "is_active", "version")
            initial = {name: getattr(user, name) for name in shown} | {"sites": user.site_ids}
        super().__init__(data, initial=initial)
        self.field("sites").queryset = Site.objects.visible_to(admin).listed()
        if not admin.all_sites:
            del self.fields["all_sites"]
        if user:
            password = self.fields["password"]
            password.required, password.label = False, _("New password")
            password.help_text = _("Leave it empty to keep the present one.")

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        values["password"] = values.get("password") or None
        if values.pop("all_sites", False):
            values["sites"] = None
        elif "sites" in values and not values["sites"]:
            self.add_error("sites", _("Choose the sites that this user may see."))
        return values


class TokenForm(Form):
    name = forms.CharField(label=_("What is it for?"), max_length=100)
