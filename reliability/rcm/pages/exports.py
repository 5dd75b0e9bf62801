"""The worksheets as tables. The FMEA's headers are those that its import reads."""

from plant.pages.exports import Rows, Value
from plant.transfer.meaning.fmea import RATINGS, TEXTS
from reliability.rcm import wording
from reliability.rcm.models import Entry

from .worksheets import Worksheets

FUNCTION_COLUMNS = ["subsystem", "function", "standard", "functional_failure"]
TASK_COLUMNS = [
    "consequence",
    "decision",
    "proposed_task",
    "initial_interval",
    "unit",
    "can_be_done_by",
    "log",
    "evidence",
]


def sheets_of(worksheets: Worksheets, *, first: str) -> dict[str, Rows]:
    """All the sheets of a study's workbook. The one named `first` leads, and is the only one that CSV gets."""
    study = worksheets.study
    sheets: dict[str, Rows] = {
        "fmea": _fmea_rows(worksheets),
        "decisions": _decision_rows(worksheets),
        "functions": _function_rows(worksheets),
        "study": [["machine", str(study.machine)], ["context", study.context], ["boundary", study.boundary]],
    }
    leading = {first: sheets.pop(first)}
    return leading | sheets


def _fmea_rows(worksheets: Worksheets) -> Rows:
    yield ["machine", *FUNCTION_COLUMNS, "component", "failure_mode", *TEXTS, *RATINGS, "rpn", "rank"]
    for row in worksheets.ranked:
        entry = row.entry
        texts_and_ratings = [getattr(entry, name) for name in (*TEXTS, *RATINGS)]
        yield [
            worksheets.study.machine.tag,
            *_function_cells(entry),
            _component_cell(entry),
            entry.mode.name,
            *texts_and_ratings,
            entry.rpn,
            row.rank,
        ]


def _function_cells(entry: Entry) -> list[Value]:
    if entry.failure is None:
        return ["", "", "", ""]
    function = entry.failure.function
    return [str(function.subsystem or ""), function.text, function.standard, entry.failure.text]


def _component_cell(entry: Entry) -> str:
    """Empty for a failure mode of the machine as a whole."""
    if entry.part:
        return entry.part
    return entry.asset.tag if entry.asset.machine_id else ""


def _decision_rows(worksheets: Worksheets) -> Rows:
    yield ["F", "FF", "FM", "component", "failure_mode", *wording.COLUMNS.values(), *TASK_COLUMNS]
    for row in worksheets.rows:
        entry = row.entry
        yield [
            *row.reference,
            entry.item,
            entry.mode.name,
            *row.answers,
            row.consequence,
            row.task,
            entry.task_text,
            entry.every,
            entry.unit if entry.every else "",
            entry.done_by,
            row.evidence[0].label if row.evidence else "",
            " ".join(evidence.text for evidence in row.evidence),
        ]


def _function_rows(worksheets: Worksheets) -> Rows:
    yield ["F", "subsystem", "function", "standard", "FF", "functional_failure"]
    for number, (function, failures) in enumerate(worksheets.outline, 1):
        cells: list[Value] = [number, str(function.subsystem or ""), function.text, function.standard]
        if not failures:
            yield [*cells, "", ""]
        for code, failure in failures:
            yield [*cells, code, failure.text]
