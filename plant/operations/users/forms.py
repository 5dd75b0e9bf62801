"""The forms for the first admin, and for a user."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from plant.accounts.forms import password_field
from plant.accounts.models import Role, User
from plant.assets.models import Site
from plant.history.forms import EditForm
from plant.pages.forms import Form


class FirstAdminForm(Form):
    username = forms.CharField(label=_("Username"), max_length=150)
    name = forms.CharField(label=_("Full name"), max_length=150, required=False)
    password = password_field(_("Password"), help_text=_("At least 8 characters."))
    again = password_field(_("The password again"))

    def clean_again(self) -> None:
        if self.cleaned_data["again"] != self.data.get("password"):
            raise forms.ValidationError(_("The two passwords differ."))


class UserForm(EditForm):
    """Lets `admin` edit `user`, or add one if `user` is None."""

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
    password = password_field(_("Password"), help_text=_("At least 8 characters."))
    is_active = forms.BooleanField(label=_("Can sign in"), required=False, initial=True)

    def __init__(self, data: Any, *, admin: User, user: User | None) -> None:
        initial = {}
        if user:
            for name in ("username", "name", "email", "role", "all_sites", "is_active", "version"):
                initial[name] = getattr(user, name)
            initial["sites"] = user.site_ids
        super().__init__(data, initial=initial)
        self.field("sites").queryset = Site.objects.visible_to(admin).listed()
        if not admin.all_sites:
            del self.fields["all_sites"]
        if user:
            password = self.fields["password"]
            password.required = False
            password.label = _("New password")
            password.help_text = _("Leave it empty to keep the current password.")

    def clean(self) -> dict[str, Any]:
        """The services take None for "no new password", and for "all sites"."""
        values = self.cleaned_data
        if not values.get("password"):
            values["password"] = None
        if values.pop("all_sites", False):
            values["sites"] = None
        elif "sites" in values and not values["sites"]:
            self.add_error("sites", _("Choose the sites that this user may see."))
        return values
