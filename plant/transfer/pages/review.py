"""The controls of an import's preview: the questions, what was concluded, and how the file is read."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from django.utils.translation import gettext as _

from plant.transfer.choices import ALL_SHEETS, Question
from plant.transfer.columns.fields import FIELDS, REQUIRED
from plant.transfer.columns.table import Column
from plant.transfer.columns.unread import unread_columns
from plant.transfer.formats.sheets import text_of
from plant.transfer.rulings import ANSWERS
from plant.transfer.services import Outcome
from plant.transfer.storing.base import Importer
from plant.transfer.storing.log import LogImporter

from .answering import OPEN, USE
from .controls import LABELS, Control
from .example_rows import ExampleRows

MAX_LIKENESSES = 100
MAX_KINDS = 300
MAX_UNREAD = 100


@dataclass
class Review:
    # Each has its proposed answer, or is open.
    questions: list[Control] = field(default_factory=list)
    kinds_in_doubt: list[Control] = field(default_factory=list)
    rulings: list[Control] = field(default_factory=list)
    kinds: list[Control] = field(default_factory=list)
    unread: list[Control] = field(default_factory=list)
    settings: list[Control] = field(default_factory=list)
    columns: list[Control] = field(default_factory=list)
    unused_fields: list[Control] = field(default_factory=list)
    likenesses: list[Control] = field(default_factory=list)

    @property
    def shown(self) -> str:
        """Goes back with the form, so that only what the user has changed becomes a choice."""
        every = [control for controls in vars(self).values() for control in controls]
        return json.dumps({control.name: control.value for control in every})

    @property
    def question_count(self) -> int:
        """All the codes are one question."""
        return len(self.questions) + bool(self.kinds_in_doubt)


def review_of(outcome: Outcome) -> Review:
    importer = outcome.importer
    examples = ExampleRows(importer.mapped)
    review = Review()
    for question in outcome.proposals:
        if question.choice != "kinds":
            review.questions.append(_control_of(question, question.proposed or "", importer, examples))
    for question in importer.findings.questions:
        is_typed = not question.options and question.choice != "columns"
        review.questions.append(_control_of(question, "" if is_typed else OPEN, importer, examples))
    asked = {control.name for control in review.questions}

    for ruling in importer.findings.rulings:
        if ruling.name not in asked:
            review.rulings.append(_control_of(ruling, ruling.proposed or "", importer, examples))
    if isinstance(importer, LogImporter):
        _add_kinds(review, importer, examples, {each.name for each in outcome.proposals})
    _add_columns(review, importer, asked)
    review.settings = [control for control in _settings(outcome) if control.name not in asked]
    review.likenesses = list(_likenesses(importer))
    return review


def _control_of(question: Question, value: str, importer: Importer, examples: ExampleRows) -> Control:
    shown = None if question.choice in ("sheet", "site") else examples.of(question)
    text = question.short_text or question.text
    if question.choice == "asset":
        return Control(question.name, text, value, examples=shown)
    labels = ANSWERS[question.about] if question.choice == "answers" else LABELS.get(question.choice, {})
    options: list[tuple[str, Any]] = [(OPEN, _("Choose…"))] if value == OPEN else []
    options += [(option, labels.get(option, option)) for option in question.options]
    is_needed = question.about in REQUIRED[importer.mapped.table.subject] and question.about != "asset"
    if question.choice == "columns" and not (is_needed and importer.choices.names_column(question.about)):
        is_yes_or_no = (
            len(question.options) == 1 and question.proposed is not None and question.about != "asset"
        )
        options.append(("", _("No: leave that column out") if is_yes_or_no else _("Not in the file")))
    return Control(question.name, text, value, options, examples=shown)


def _add_kinds(review: Review, importer: LogImporter, examples: ExampleRows, asked: set[str]) -> None:
    """The breakdowns come first. A value that a flag splits between two kinds gets one control."""
    options = list(LABELS["kinds"].items())
    seen = set()
    codes = sorted(importer.log.codes, key=lambda code: (code.is_sure, code.kind != "breakdown"))
    for code in codes[:MAX_KINDS]:
        name = f"kinds:{code.value}"
        if name not in seen:
            seen.add(name)
            label = code.value or _("(an empty cell)")
            control = Control(
                name, label, code.kind, options, examples.in_words(code.examples), count=code.count
            )
            (review.kinds_in_doubt if name in asked else review.kinds).append(control)


def _add_columns(review: Review, importer: Importer, asked: set[str]) -> None:
    mapped = importer.mapped
    fields = FIELDS[mapped.table.subject]
    options = [("", _("Not in the file")), *((column.label, column.label) for column in mapped.table.columns)]
    for name, label in fields.items():
        if f"columns:{name}" not in asked:
            column = mapped.columns.get(name)
            control = Control(f"columns:{name}", str(label), mapped.label(name), options, _values_of(column))
            (review.columns if column else review.unused_fields).append(control)

    for unread in sorted(unread_columns(mapped), key=lambda each: not each.perhaps)[:MAX_UNREAD]:
        uses: list[tuple[str, Any]] = [("", _("Leave it out")), *fields.items()]
        guess = str(fields[unread.perhaps]) if unread.perhaps else ""
        values = _values_of(mapped.table.column_labelled(unread.column))
        review.unread.append(Control(f"{USE}:{unread.column}", unread.column, "", uses, values, guess=guess))


def _values_of(column: Column | None) -> str:
    texts = dict.fromkeys(text_of(cell)[:24] for cell in column.sample) if column else {}
    return ", ".join(list(texts)[:3])


def _settings(outcome: Outcome) -> Iterator[Control]:
    importer = outcome.importer
    mapped, choices, settled = importer.mapped, importer.choices, importer.findings.settled
    table = mapped.table
    if len(outcome.sheet_names) > 1:
        sheets: list[tuple[str, Any]] = [(name, name) for name in outcome.sheet_names]
        if table.subject == "log":
            sheets += LABELS["sheet"].items()
        yield Control(
            "sheet", _("Sheet"), ALL_SHEETS if choices.sheet == ALL_SHEETS else table.sheet.name, sheets
        )
    if choices.sheet != ALL_SHEETS:
        yield Control("header_row", _("Header row"), str(table.header_row), hint=_("0 if there is none."))
    if "asset" in FIELDS[table.subject]:
        asset = mapped.columns.get("asset")
        if asset is None:
            yield Control("asset", _("Or: all rows are of this machine"), choices.asset, hint=_("Its tag."))
        elif choices.asset or table.counts(asset)[""]:
            yield Control(
                "asset", _("Rows with no machine are of this one"), choices.asset, hint=_("Its tag.")
            )
    for name, title, value in (
        ("date_order", _("Order of day and month"), settled.get("date_order")),
        ("date_cells", _("Real dates have day and month swapped"), choices.date_cells),
        ("unit", _("Unit of the durations"), settled.get("unit")),
        ("decimal", _("Numbers such as 1.234 have"), choices.decimal),
        ("encoding", _("Encoding"), choices.encoding or table.sheet.guessed_encoding),
    ):
        if value:
            yield Control(name, title, value, list({value: value, **LABELS[name]}.items()))


def _likenesses(importer: Importer) -> Iterator[Control]:
    alike = {each["tag"]: each["like"] for each in importer.summary().get("new_assets", []) if each["like"]}
    merged = {spelling: tag for spelling, tag in importer.choices.same_as.items() if tag}
    for spelling, tag in list((merged | alike).items())[:MAX_LIKENESSES]:
        either = [("", _("A separate asset")), (tag, _("The same as %(asset)s") % {"asset": tag})]
        yield Control(f"same_as:{spelling}", spelling, "" if spelling in alike else tag, either)
