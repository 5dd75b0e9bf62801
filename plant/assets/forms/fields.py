"""Fields that know about assets and sites."""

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
    template_name = "assets/picker.html"
    assets: AssetQuerySet
    # Narrows the suggestions: the query string of the search.
    scope = ""

    def value_from_datadict(self, data: Any, files: Any, name: str) -> Picked:
        return Picked(*(data.get(key, "").replace("\0", "").strip() for key in (name, f"{name}_text")))

    def get_context(self, name: str, value: Any, attrs: Any) -> dict[str, Any]:
        chosen = value if isinstance(value, Asset) else value and _by_id(self.assets, value.pk)
        context = super().get_context(name, chosen.full_name if chosen else value and value.text, attrs)
        return {**context, "chosen": chosen, "scope": self.scope}


class AssetField(forms.Field):
    """An asset found by typing. Without a chosen suggestion, the text must point to just one."""

    widget = AssetPicker

    def offer(self, assets: AssetQuerySet, scope: str = "") -> None:
        self.widget.assets, self.widget.scope = assets.select_related("site__root", "machine"), scope

    def to_python(self, value: Any) -> Asset | None:
        assets = self.widget.assets
        if value.pk and (chosen := _by_id(assets, value.pk)):
            return chosen
        if not value.text:
            return None
        found = list(assets.tagged(value.text)[:2]) or list(assets.in_service().matching(value.text)[:2])
        if len(found) == 1:
            return found[0]
        problem = (
            _("Several assets match “%(text)s”. Choose one from the list.")
            if found
            else _("No asset matches “%(text)s”.")
        )
        raise ValidationError(problem % {"text": value.text})


def _by_id(assets: AssetQuerySet, pk: str) -> Asset | None:
    return assets.filter(pk=number).first() if (number := id_in(pk)) else None


class WallClock(NamedTuple):
    """A date and a time as typed. Either may be missing."""

    day: date | None
    time: time | None

    @classmethod
    def of(cls, moment: datetime | None, zone: tzinfo, *, date_only: bool = False) -> "WallClock | None":
        if moment is None:
            return None
        local = wall_clock(moment, zone)
        return cls(local.date(), None if date_only else time(local.hour, local.minute))

    def at(self, zone: tzinfo, *, stored: datetime | None = None, after: datetime | None = None) -> datetime:
        """The instant. One that was left as shown keeps its seconds, and its side of a clock change."""
        if stored is not None and self == WallClock.of(stored, zone):
            return stored
        if self.day is None:
            raise ValidationError(_("Enter the date as well."))
        if self.time is None:
            return start_of_day(self.day, zone)
        return instant(datetime.combine(self.day, self.time), zone, after=after)


class WallClockInput(forms.MultiWidget):
    template_name = "assets/wall_clock.html"

    def __init__(self, *, now_button: bool = False) -> None:
        inputs: dict[str, Any] = {
            "date": DateInput({"aria-label": _("Date")}),
            "time": TimeInput({"aria-label": _("Time")}),
        }
        super().__init__(inputs)
        self.now_button = now_button

    def decompress(self, value: Any) -> list[Any]:
        return list(value or (None, None))

    def get_context(self, name: str, value: Any, attrs: Any) -> dict[str, Any]:
        return {**super().get_context(name, value, attrs), "now_button": self.now_button}


class WallClockField(forms.MultiValueField):
    def __init__(self, *, required: bool = True, now_button: bool = False, **options: Any) -> None:
        parts = [forms.DateField(required=False), forms.TimeField(required=False)]
        widget = WallClockInput(now_button=now_button)
        super().__init__(parts, required=required, require_all_fields=False, widget=widget, **options)

    def compress(self, parts: Any) -> WallClock | None:
        return WallClock(*parts) if parts else None


class MomentField(WallClockField):
    """An instant at a known site. With no time it is the day's start, or with `inclusive` its end."""

    zone: tzinfo
    stored: datetime | None = None

    def __init__(self, *, inclusive: bool = False, **options: Any) -> None:
        super().__init__(**options)
        self.inclusive = inclusive

    def show(self, stored: datetime | None, zone: tzinfo) -> None:
        self.stored, self.zone, self.initial = stored, zone, WallClock.of(stored, zone)
        self.widget.attrs["data-zone"] = str(zone)

    def compress(self, parts: Any) -> Any:
        typed = super().compress(parts)
        if typed and typed.day and typed.time is None and self.inclusive:
            return end_of_day(typed.day, self.zone)
        return typed and typed.at(self.zone, stored=self.stored)


class MoneyField(forms.DecimalField):
    def __init__(self, **options: Any) -> None:
        super().__init__(max_digits=18, decimal_places=2, required=False, **options)
