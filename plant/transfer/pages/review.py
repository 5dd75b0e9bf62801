"""The controls of an import's preview: the questions, what was concluded, and how the file is read."""

import json
from dataclasses import dataclass, field

from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from plant.downtime.models import Kind
from plant.transfer.choices import ALL_SHEETS, Question
from plant.transfer.columns.mapping import Mapped
from plant.transfer.columns.table import Column
from plant.transfer.columns.unread import likeliest_first, unread_columns
from plant.transfer.formats.sheets import text_of
from plant.transfer.models import Subject
from plant.transfer.outcome import Outcome
from plant.transfer.rulings import ANSWERS
from plant.transfer.storing.base import Importer
from plant.transfer.storing.log import LogImporter

from .answering import OPEN, USE
from .controls import LABELS, Control, Option
from .example_rows import ExampleRows

MAX_SIMILAR_TAGS = 100
MAX_KINDS = 300
MAX_UNREAD = 100
SHOWN_VALUES = 3
SHOWN_CHARACTERS = 24


@dataclass
class Review:
    """The controls of the preview, in the groups in which the page shows them."""

    # Each has its proposed answer, or is open.
    questions: list[Control] = field(default_factory=list)
    kinds_in_doubt: list[Control] = field(default_factory=list)
    rulings: list[Control] = field(default_factory=list)
    kinds: list[Control] = field(default_factory=list)
    unread: list[Control] = field(default_factory=list)
    settings: list[Control] = field(default_factory=list)
    columns: list[Control] = field(default_factory=list)
    unused_fields: list[Control] = field(default_factory=list)
    # One for each new tag that may be another spelling of an asset.
    likenesses: list[Control] = field(default_factory=list)

    @property
    def shown(self) -> str:
        """Each control's value, as JSON. It goes back with the form, so that only changes become choices."""
        values = {}
        for controls in vars(self).values():
            for control in controls:
                values[control.name] = control.value
        return json.dumps(values)

    @property
    def question_count(self) -> int:
        """How many questions the page asks. All the kinds in doubt count as one."""
        if self.kinds_in_doubt:
            return len(self.questions) + 1
        return len(self.questions)


def review_of(outcome: Outcome) -> Review:
    """The controls for a previewed file. What is asked as a question gets no second control further down."""
    importer = outcome.importer
    examples = ExampleRows(importer.mapped)
    review = Review(questions=_questions(outcome, examples))
    asked = {control.name for control in review.questions}

    for ruling in importer.findings.rulings:
        if ruling.name not in asked:
            review.rulings.append(_control_of(ruling, ruling.proposed or "", importer, examples))
    if isinstance(importer, LogImporter):
        in_doubt = {question.name for question in outcome.proposals}
        _add_kinds(review, importer, examples, in_doubt)
    _add_columns(review, importer.mapped, asked)
    review.unread = _unread_columns(importer.mapped)
    settings = [*_sheet_settings(outcome), *_machine_setting(importer), *_format_settings(importer)]
    review.settings = [control for control in settings if control.name not in asked]
    review.likenesses = _similar_tags(outcome)
    return review


def _questions(outcome: Outcome, examples: ExampleRows) -> list[Control]:
    """The questions that have a proposed answer, and then the open ones. The kinds have a list of their own."""
    importer = outcome.importer
    controls = []
    for question in outcome.proposals:
        if question.choice != "kinds":
            controls.append(_control_of(question, question.proposed or "", importer, examples))
    for question in importer.findings.questions:
        is_typed = not question.options and question.choice != "columns"
        controls.append(_control_of(question, "" if is_typed else OPEN, importer, examples))
    return controls


def _control_of(question: Question, value: str, importer: Importer, examples: ExampleRows) -> Control:
    rows = None if question.choice in ("sheet", "site") else examples.of(question)
    text = question.short_text or question.text
    if question.choice == "asset":
        return Control(question.name, text, value, examples=rows)

    options: list[Option] = []
    if value == OPEN:
        options.append((OPEN, _("Choose…")))
    labels = ANSWERS[question.about] if question.choice == "answers" else LABELS.get(question.choice, {})
    for option in question.options:
        options.append((option, labels.get(option, option)))
    if question.choice == "columns":
        options += _option_of_no_column(question, importer)
    return Control(question.name, text, value, options, examples=rows)


def _option_of_no_column(question: Question, importer: Importer) -> list[Option]:
    """The answer that no column holds the field. For a required field, it is offered only once."""
    field_name = question.about
    if field_name == "asset":
        return [("", _("Not in the file"))]  # The user can then name one machine for the whole file.
    if field_name in importer.mapped.file_kind.required and importer.choices.names_column(field_name):
        return []
    if len(question.options) == 1 and question.proposed is not None:
        return [("", _("No: leave that column out"))]
    return [("", _("Not in the file"))]


def _add_kinds(review: Review, importer: LogImporter, examples: ExampleRows, in_doubt: set[str]) -> None:
    """Adds a control for each code. Doubtful codes come first, and within each group the breakdowns."""
    options = list(LABELS["kinds"].items())
    codes = sorted(importer.log.codes, key=lambda code: (code.is_sure, code.kind != Kind.BREAKDOWN))
    seen = set()
    for code in codes[:MAX_KINDS]:
        name = f"kinds:{code.value}"
        # A code that a flag splits between two kinds is listed twice, but gets one control.
        if name in seen:
            continue
        seen.add(name)
        label = code.value or _("(an empty cell)")
        control = Control(name, label, code.kind, options, examples.in_words(code.examples), count=code.count)
        if name in in_doubt:
            review.kinds_in_doubt.append(control)
        else:
            review.kinds.append(control)


def _add_columns(review: Review, mapped: Mapped, asked: set[str]) -> None:
    """Adds a control for each field, with which the user chooses its column."""
    options: list[Option] = [("", _("Not in the file"))]
    options += [(column.label, column.label) for column in mapped.table.columns]
    for field_name, label in mapped.file_kind.fields.items():
        name = f"columns:{field_name}"
        if name in asked:
            continue
        column = mapped.columns.get(field_name)
        control = Control(name, str(label), mapped.label(field_name), options, _some_values_of(column))
        if column:
            review.columns.append(control)
        else:
            review.unused_fields.append(control)


def _unread_columns(mapped: Mapped) -> list[Control]:
    """A control for each column that is not read, with which the user gives it to a field."""
    fields = mapped.file_kind.fields
    options: list[Option] = [("", _("Leave it out")), *fields.items()]
    controls = []
    for unread in likeliest_first(unread_columns(mapped))[:MAX_UNREAD]:
        guess = str(fields[unread.perhaps]) if unread.perhaps else ""
        values = _some_values_of(mapped.table.column_labelled(unread.column))
        controls.append(Control(f"{USE}:{unread.column}", unread.column, "", options, values, guess=guess))
    return controls


def _some_values_of(column: Column | None) -> str:
    if column is None:
        return ""
    texts = [text_of(cell)[:SHOWN_CHARACTERS] for cell in column.sample]
    different = list(dict.fromkeys(texts))
    return ", ".join(different[:SHOWN_VALUES])


def _sheet_settings(outcome: Outcome) -> list[Control]:
    table = outcome.importer.mapped.table
    reads_all_sheets = outcome.importer.choices.sheet == ALL_SHEETS
    controls = []
    if len(outcome.sheet_names) > 1:
        options: list[Option] = [(name, name) for name in outcome.sheet_names]
        if table.subject == Subject.LOG:
            options += LABELS["sheet"].items()
        controls.append(
            Control("sheet", _("Sheet"), ALL_SHEETS if reads_all_sheets else table.sheet.name, options)
        )
    if not reads_all_sheets:
        controls.append(
            Control(
                "header_row",
                _("Header row"),
                str(table.header_row),
                hint=_("Enter 0 if the file has no header."),
            )
        )
    return controls


def _machine_setting(importer: Importer) -> list[Control]:
    """The box for the machine of the rows that name none, if there are such rows."""
    mapped, chosen = importer.mapped, importer.choices.asset
    if "asset" not in mapped.file_kind.fields:
        return []
    column = mapped.columns.get("asset")
    if column is None:
        label = _("Or: all rows are of this machine")
    elif chosen or mapped.table.counts(column)[""]:
        label = _("Rows with no machine are of this one")
    else:
        return []
    return [Control("asset", label, chosen, hint=_("Enter the machine's tag."))]


def _format_settings(importer: Importer) -> list[Control]:
    """A control for each way of reading dates, numbers and text that this file needed."""
    choices, settled = importer.choices, importer.findings.settled
    encoding = choices.encoding or importer.mapped.table.sheet.guessed_encoding
    controls = []
    for name, label, value in (
        ("date_order", _("Order of day and month"), settled.get("date_order")),
        ("date_cells", _("Real dates have day and month swapped"), choices.date_cells),
        ("unit", _("Unit of the durations"), settled.get("unit")),
        ("decimal", _("Numbers such as 1.234 have"), choices.decimal),
        ("encoding", _("Encoding"), encoding),
    ):
        if value:
            # The value in force comes first. It may be an encoding that has no label.
            options: dict[str, StrOrPromise] = {value: value}
            options.update(LABELS[name])
            controls.append(Control(name, label, value, list(options.items())))
    return controls


def _similar_tags(outcome: Outcome) -> list[Control]:
    """A control for each spelling that the user has joined to an asset, and for each that looks like one."""
    controls = {}
    for spelling, tag in outcome.importer.choices.same_as.items():
        if tag:
            controls[spelling] = _same_as_control(spelling, tag, is_joined=True)
    for asset in outcome.new_assets:
        if asset["like"]:
            controls[asset["tag"]] = _same_as_control(asset["tag"], asset["like"], is_joined=False)
    return list(controls.values())[:MAX_SIMILAR_TAGS]


def _same_as_control(spelling: str, tag: str, *, is_joined: bool) -> Control:
    options: list[Option] = [("", _("A separate asset")), (tag, _("The same as %(asset)s") % {"asset": tag})]
    return Control(f"same_as:{spelling}", spelling, tag if is_joined else "", options)
