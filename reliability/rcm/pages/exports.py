"""The worksheets as tables. The FMEA's headers are those that its import reads."""

from plant.pages.exports import Rows, Value
from plant.transfer.meaning.fmea import RATINGS, TEXTS
from reliability.rcm import wording

from .worksheets import Row, Worksheets


def _place(row: Row) -> list[Value]:
    failure = row.entry.failure
    if failure is None:
        return ["", "", "", ""]
    return [
        str(failure.function.subsystem or ""),
        failure.function.text,
        failure.function.standard,
        failure.text,
    ]


def fmea_rows(sheet: Worksheets) -> Rows:
    place = ["subsystem", "function", "standard", "functional_failure"]
    yield ["machine", *place, "component", "failure_mode", *TEXTS, *RATINGS, "rpn", "rank"]
    for row in sheet.ranked:
        entry = row.entry
        component = entry.part or (entry.asset.tag if entry.asset.machine_id else "")
        values = [getattr(entry, name) for name in (*TEXTS, *RATINGS)]
        yield [
            sheet.study.machine.tag,
            *_place(row),
            component,
            entry.mode.name,
            *values,
            entry.rpn,
            row.rank,
        ]


def decision_rows(sheet: Worksheets) -> Rows:
    after = [
        "consequence",
        "decision",
        "proposed_task",
        "initial_interval",
        "unit",
        "can_be_done_by",
        "log",
        "evidence",
    ]
    yield ["F", "FF", "FM", "component", "failure_mode", *wording.COLUMNS.values(), *after]
    for row in sheet.rows:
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
            " ".join(each.text for each in row.evidence),
        ]


def function_rows(sheet: Worksheets) -> Rows:
    yield ["F", "subsystem", "function", "standard", "FF", "functional_failure"]
    for number, (function, failures) in enumerate(sheet.outline, 1):
        for code, text in [(code, each.text) for code, each in failures] or [("", "")]:
            yield [number, str(function.subsystem or ""), function.text, function.standard, code, text]


def sheets_of(sheet: Worksheets, first: str) -> dict[str, Rows]:
    study = sheet.study
    sheets: dict[str, Rows] = {
        "fmea": fmea_rows(sheet),
        "decisions": decision_rows(sheet),
        "functions": function_rows(sheet),
        "study": [["machine", str(study.machine)], ["context", study.context], ["boundary", study.boundary]],
    }
    return {first: sheets.pop(first), **sheets}
