"""The controls of an import's preview: what each shows, and what changing it does to the choices."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from plant.downtime.models import Kind
from plant.transfer.cells.numbers import MARKS
from plant.transfer.choices import DATE_ORDERS, NOW, SECONDS_IN, SKIP, Choices, Question
from plant.transfer.columns.fields import FIELDS
from plant.transfer.formats.sheets import text_of
from plant.transfer.services import Outcome

# The value of a question that has not been answered.
OPEN = "?"
LABELS: dict[str, dict[str, Any]] = {
    "date_order": {
        "dmy": gettext_lazy("Day first: 31/12/2024"),
        "mdy": gettext_lazy("Month first: 12/31/2024"),
        "ymd": gettext_lazy("Year first: 24-12-31"),
    },
    "date_cells": {
        "swapped": gettext_lazy("Yes: turn their day and month round"),
        "right": gettext_lazy("No: they are right"),
    },
    "unit": {
        "hours": gettext_lazy("Hours"),
        "minutes": gettext_lazy("Minutes"),
        "days": gettext_lazy("Days"),
        "seconds": gettext_lazy("Seconds"),
    },
    "decimal": {
        "point": gettext_lazy("A decimal point: 1,234.5"),
        "comma": gettext_lazy("A decimal comma: 1.234,5"),
    },
    "kinds": {**dict(Kind.choices), SKIP: gettext_lazy("Leave these rows out")},
    "encoding": {
        "cp1252": gettext_lazy("Western European"),
        "cp1250": gettext_lazy("Central European"),
        "cp1251": gettext_lazy("Cyrillic"),
        "cp1254": gettext_lazy("Turkish"),
        "cp874": gettext_lazy("Thai"),
        "gb18030": gettext_lazy("Chinese"),
        "cp932": gettext_lazy("Japanese"),
        "cp949": gettext_lazy("Korean"),
    },
}
PLAIN = ("site", "asset", "encoding", "sheet", "date_order", "date_cells", "unit", "decimal")
BY_KEY = ("columns", "kinds", "same_as")
MAX_LIKENESSES = 100


@dataclass(frozen=True)
class Control:
    # A choice, or a choice and a key with a colon between.
    name: str
    label: str
    value: str
    # None for a box to type in.
    options: list[tuple[str, Any]] | None = None
    hint: str = ""

    @property
    def id(self) -> str:
        return "c" + hashlib.sha256(self.name.encode()).hexdigest()[:10]


@dataclass
class Review:
    questions: list[Control] = field(default_factory=list)
    settings: list[Control] = field(default_factory=list)
    columns: list[Control] = field(default_factory=list)
    unused_fields: list[Control] = field(default_factory=list)
    kinds: list[Control] = field(default_factory=list)
    likenesses: list[Control] = field(default_factory=list)

    @property
    def shown(self) -> str:
        """Goes back with the form, so that only what the user has changed becomes a choice."""
        return json.dumps(
            {control.name: control.value for controls in vars(self).values() for control in controls}
        )


def review_of(outcome: Outcome) -> Review:
    importer = outcome.importer
    review = Review(questions=[_question(each) for each in importer.findings.questions])
    asked = {control.name for control in review.questions}
    review.settings = [control for control in _settings(outcome) if control.name not in asked]

    mapped = importer.mapped
    options = [("", _("Not in the file")), *((column.label, column.label) for column in mapped.table.columns)]
    for name, label in FIELDS[mapped.table.subject].items():
        if f"columns:{name}" not in asked:
            column = mapped.columns.get(name)
            examples = (
                ", ".join(list(dict.fromkeys(text_of(cell)[:24] for cell in column.sample))[:3])
                if column
                else ""
            )
            control = Control(f"columns:{name}", str(label), mapped.label(name), options, examples)
            (review.columns if column else review.unused_fields).append(control)

    for code, count, meaning in importer.findings.settled.get("codes", []):
        if meaning:
            title = _("%(code)s (rows: %(count)s)") % {"code": code or _("an empty cell"), "count": count}
            review.kinds.append(Control(f"kinds:{code}", title, meaning, list(LABELS["kinds"].items())))

    alike = {each["tag"]: each["like"] for each in importer.summary().get("new_assets", []) if each["like"]}
    merged = {spelling: tag for spelling, tag in importer.choices.same_as.items() if tag}
    for spelling, tag in list((merged | alike).items())[:MAX_LIKENESSES]:
        either = [("", _("A separate asset")), (tag, _("The same as %(asset)s") % {"asset": tag})]
        review.likenesses.append(
            Control(f"same_as:{spelling}", spelling, "" if spelling in alike else tag, either)
        )
    return review


def _question(question: Question) -> Control:
    labels = LABELS.get(question.choice, {})
    options = [(OPEN, _("Choose…")), *((option, labels.get(option, option)) for option in question.options)]
    if question.choice == "columns":
        options.append(("", _("Not in the file")))
    name = f"{question.choice}:{question.about}" if question.choice in BY_KEY else question.choice
    return Control(name, question.text, OPEN, options)


def _settings(outcome: Outcome) -> Iterator[Control]:
    importer = outcome.importer
    table, choices, settled = importer.mapped.table, importer.choices, importer.findings.settled
    if len(outcome.sheet_names) > 1:
        yield Control("sheet", _("Sheet"), table.sheet.name, [(name, name) for name in outcome.sheet_names])
    yield Control("header_row", _("Header row"), str(table.header_row), hint=_("0 if there is none."))
    if "asset" in FIELDS[table.subject] and ("asset" not in importer.mapped.columns or choices.asset):
        yield Control("asset", _("Or: all rows are of this machine"), choices.asset, hint=_("Its tag."))
    for name, title, value in (
        ("date_order", _("Order of day and month"), settled.get("date_order")),
        ("date_cells", _("Real dates have day and month swapped"), choices.date_cells),
        ("unit", _("Unit of the durations"), settled.get("unit")),
        ("decimal", _("Numbers such as 1.234 have"), choices.decimal),
        ("encoding", _("Encoding"), choices.encoding or table.sheet.guessed_encoding),
    ):
        if value:
            yield Control(name, title, value, list({value: value, **LABELS[name]}.items()))


def with_changes(choices: Choices, posted: Mapping[str, Any]) -> Choices:
    """The choices, with each control that the user has changed."""
    try:
        shown = dict(json.loads(posted.get("shown", "{}")))
    except (ValueError, TypeError):
        shown = {}
    changes = {
        name: str(posted[name]).strip()
        for name in shown
        if name in posted and posted[name] not in (shown[name], OPEN)
    }
    if any("\0" in name + value or len(value) > 250 for name, value in changes.items()):
        raise ValidationError(_("That answer is too long, or is not text."))
    choices = Choices.from_dict(choices.as_dict())
    if changes.keys() & {"sheet", "header_row", "encoding"}:
        # The columns are other ones now.
        choices = replace(choices, columns={}, header_row=None)
        changes = {name: value for name, value in changes.items() if not name.startswith("columns:")}
    for name, value in changes.items():
        choice, _colon, key = name.partition(":")
        if choice in BY_KEY:
            getattr(choices, choice)[key] = value
        elif choice in PLAIN:
            setattr(choices, choice, value)
        elif choice == "header_row" and "sheet" not in changes:
            if not (value.isascii() and value.isdecimal()):
                raise ValidationError(_("The header row must be a row's number."))
            choices.header_row = int(value)
    for name, value in changes.items():
        if name.startswith("columns:") and value:  # a column that is given to one field leaves another
            choices.columns = {
                each: label
                for each, label in choices.columns.items()
                if label != value or f"columns:{each}" in changes
            }
    for name, allowed in (("date_order", DATE_ORDERS), ("unit", SECONDS_IN), ("decimal", MARKS)):
        if getattr(choices, name) not in ("", *allowed):
            raise ValidationError(_("That is not one of the answers."))
    return choices


def with_confirmation(choices: Choices, posted: Mapping[str, Any]) -> Choices:
    """The answers beside the Import button. They change no row, so they need no new preview."""
    until = ""
    if posted.get("records") == NOW:
        until = NOW
    elif "records" in posted:
        try:
            until = date.fromisoformat(posted.get("records_until", "")).isoformat()
        except ValueError:
            raise ValidationError(_("Enter the last day that the records cover.")) from None
    return replace(
        choices, records_until=until, new_span="new_span" in posted, skip_rejected="skip_rejected" in posted
    )


def without_confirmation(choices: Choices) -> Choices:
    return replace(choices, records_until="", new_span=False, skip_rejected=False)


def digest(choices: Choices) -> str:
    """Of what decides the rows."""
    return hashlib.sha256(
        json.dumps(without_confirmation(choices).as_dict(), sort_keys=True).encode()
    ).hexdigest()
