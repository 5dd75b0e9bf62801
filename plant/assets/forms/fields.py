"""Form fields for an asset, for a date and time at a site, and for money."""

from datetime import date, datetime, time, tzinfo
from typing import Any, NamedTuple

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from plant.assets.models import Asset, AssetQuerySet
from plant.pages.addresses import id_in
from plant.pages.forms import DateInput, TimeInput
from plant.timekeeping.local_time import end_of_day, instant, start_of_day, wall_clock


class Picked(NamedTuple):
    """What an asset picker sends: the id of the suggestion that was chosen, and the text in the box."""

    pk: str
    text: str


class AssetPicker(forms.TextInput):
    """A text box that suggests assets while the user types."""

    template_name = "assets/picker.html"
    # `AssetField.offer` sets these two.
    assets: AssetQuerySet
    scope = ""

    def value_from_datadict(self, data: Any, files: Any, name: str) -> Picked:
        def sent(key: str) -> Any:
            return data.get(key, "").replace("\0", "").strip()

        return Picked(pk=sent(name), text=sent(f"{name}_text"))

    def get_context(self, name: str, value: Asset | Picked | None, attrs: Any) -> dict[str, Any]:
        if isinstance(value, Picked):
            chosen, text = _by_id(self.assets, value.pk), value.text
        else:
            chosen, text = value, ""
        context = super().get_context(name, chosen.full_name if chosen else text, attrs)
        return {**context, "chosen": chosen, "scope": self.scope}


class AssetField(forms.Field):
    """An asset that the user finds by typing. If they choose no suggestion, their text must match just one asset."""

    widget = AssetPicker

    def offer(self, assets: AssetQuerySet, scope: str = "") -> None:
        """Sets the assets that the field accepts. Every form must call this.

        `scope` is a query string that narrows the suggestions, such as `site=1&level=machine`.
        """
        self.widget.assets = assets.select_related("site__root", "machine")
        self.widget.scope = scope

    def to_python(self, value: Any) -> Asset | None:
        assets = self.widget.assets
        chosen = _by_id(assets, value.pk)
        if chosen:
            return chosen
        if not value.text:
            return None

        # Two rows are enough to tell one match from several.
        matches: list[Asset] = list(assets.tagged(value.text)[:2])
        if not matches:
            matches = list(assets.in_service().matching(value.text)[:2])
        if not matches:
            raise ValidationError(_("No asset matches “%(text)s”.") % {"text": value.text})
        if len(matches) > 1:
            problem = _("Several assets match “%(text)s”. Choose one from the list.")
            raise ValidationError(problem % {"text": value.text})
        return matches[0]


def _by_id(assets: AssetQuerySet, text: str) -> Asset | None:
    pk = id_in(text)
    return assets.filter(pk=pk).first() if pk else None


class WallClock(NamedTuple):
    """A date and a time of day, as the user typed them. Either may be missing."""

    day: date | None
    time: time | None

    @classmethod
    def of(cls, moment: datetime | None, zone: tzinfo, *, date_only: bool = False) -> "WallClock | None":
        """An instant as a form shows it: the date and time at the site, to the minute."""
        if moment is None:
            return None
        local = wall_clock(moment, zone)
        return cls(local.date(), None if date_only else time(local.hour, local.minute))

    def at(self, zone: tzinfo, *, stored: datetime | None = None, after: datetime | None = None) -> datetime:
        """The instant that was typed. With no time, it is the start of the day.

        If the user left `stored` as the form showed it, the result is `stored` itself. It thus keeps its seconds, and
        stays on the same side of a clock change. For `after`, see `local_time.instant`.
        """
        if stored is not None and self == WallClock.of(stored, zone):
            return stored
        if self.day is None:
            raise ValidationError(_("Enter the date as well."))
        if self.time is None:
            return start_of_day(self.day, zone)
        return instant(datetime.combine(self.day, self.time), zone, after=after)


class WallClockInput(forms.MultiWidget):
    """A date box and a time box, optionally with a button that fills in the present time."""

    template_name = "assets/wall_clock.html"

    def __init__(self, *, now_button: bool = False) -> None:
        inputs: dict[str, forms.Widget | type[forms.Widget]] = {
            "date": DateInput({"aria-label": _("Date")}),
            "time": TimeInput({"aria-label": _("Time")}),
        }
        super().__init__(inputs)
        self.now_button = now_button

    def decompress(self, value: Any) -> list[Any]:
        return list(value) if value else [None, None]

    def get_context(self, name: str, value: Any, attrs: Any) -> dict[str, Any]:
        return {**super().get_context(name, value, attrs), "now_button": self.now_button}


class WallClockField(forms.MultiValueField):
    """Cleans to a `WallClock`. Use it where the time zone is not known until another field has been read."""

    def __init__(self, *, required: bool = True, now_button: bool = False, **options: Any) -> None:
        parts = [forms.DateField(required=False), forms.TimeField(required=False)]
        widget = WallClockInput(now_button=now_button)
        super().__init__(parts, required=required, require_all_fields=False, widget=widget, **options)

    def compress(self, parts: Any) -> WallClock | None:
        return WallClock(*parts) if parts else None


class MomentField(WallClockField):
    """Cleans to an instant, at a site that is known in advance. Every form must call `show`.

    A date with no time means the start of that day. With `inclusive`, it means the end of that day.
    """

    zone: tzinfo
    stored: datetime | None = None

    def __init__(self, *, inclusive: bool = False, **options: Any) -> None:
        super().__init__(**options)
        self.inclusive = inclusive

    def show(self, stored: datetime | None, zone: tzinfo) -> None:
        """Sets the field's initial value, and the site's time zone."""
        self.stored = stored
        self.zone = zone
        self.initial = WallClock.of(stored, zone)
        self.widget.attrs["data-zone"] = str(zone)

    def compress(self, parts: Any) -> Any:
        typed = super().compress(parts)
        if typed is None:
            return None
        if self.inclusive and typed.day and typed.time is None:
            return end_of_day(typed.day, self.zone)
        return typed.at(self.zone, stored=self.stored)


class MoneyField(forms.DecimalField):
    """An optional amount of money."""

    def __init__(self, **options: Any) -> None:
        super().__init__(max_digits=18, decimal_places=2, required=False, **options)
