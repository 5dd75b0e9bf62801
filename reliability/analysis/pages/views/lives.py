"""The page for a bare list of lives. It stores nothing."""

import csv
import io
from typing import Any

from django.core.exceptions import ValidationError
from django.http import HttpResponseBase
from django.shortcuts import render
from django.utils.translation import gettext as _

from plant.accounts.access import SignedIn
from plant.pages import formats
from plant.pages.exports import export_sheets, wants_export
from plant.pages.forms import posted
from plant.transfer.choices import Choices, Findings
from plant.transfer.meaning.lives import LifeRow, read_lives
from plant.transfer.pages.file_templates import download_template, wants_template
from reliability.analysis.advice.life_lists import costing_for, histories_in, mean_of
from reliability.analysis.pages.charts import trend_charts
from reliability.analysis.pages.fit_report import Entry, FitReport
from reliability.analysis.pages.forms import FitOptions, LivesForm
from reliability.methods import fit_many

MAX_LIVES = 10_000
MAX_HISTORIES = 200
SHOWN_PROBLEMS = 10


def lives_page(request: SignedIn) -> HttpResponseBase:
    if wants_template(request):
        return download_template(request)
    form, options = LivesForm(posted(request), request.FILES or None), FitOptions(request.POST)
    context: dict[str, Any] = {"form": form, "options": options}
    if form.is_valid() and options.is_valid():
        with form.reporting():
            context |= _results(
                form, options.cleaned_data, request.POST.get("show") or form.cleaned_data["history"]
            )
            if wants_export(request):
                return export_sheets(request, "working", context["report"].sheets())
    return render(request, "analysis/lives.html", context)


def _read(form: LivesForm) -> tuple[list[LifeRow], list[str]]:
    given, findings = form.cleaned_data, Findings()
    source = "file" if given["file"] else "lives"
    choices = Choices(
        sheet=given["sheet"],
        decimal=given["decimal"],
        columns={"time": given["column"]} if given["column"] else {},
        kinds={"1": given["one_means"]} if given["one_means"] else {},
    )
    try:
        rows = read_lives(
            given["file"].read() if given["file"] else given["lives"].encode(errors="replace"),
            choices,
            findings,
        )
    except ValidationError as error:
        raise ValidationError(
            {
                source: error.messages
                if given["lives"].strip() or given["file"]
                else _("Paste some lives, or choose a file.")
            }
        ) from None
    problems = [
        _("Row %(row)s: %(reason)s") % {"row": each.row, "reason": each.reason} for each in findings.rejected
    ]
    problems += [
        _("%(question)s Answer under “How to read it”.") % {"question": each.text}
        for each in findings.questions
    ]
    if sum(row.count for row in rows) > MAX_LIVES:
        problems = [
            _("This page takes %(most)s lives. The fit command takes more.")
            % {"most": formats.exact(MAX_LIVES)}
        ]
    if problems:
        raise ValidationError({source: problems[:SHOWN_PROBLEMS]})
    return rows, findings.remarks


def _results(form: LivesForm, options: dict[str, Any], wanted: str) -> dict[str, Any]:
    given = form.cleaned_data
    costing, unit = costing_for(given["cost_planned"], given["cost_failure"]), given["unit"]
    rows, remarks = _read(form)
    histories = histories_in(rows, cumulative=given["cumulative"], unnamed=_("The lives"))
    if len(histories) > MAX_HISTORIES:
        raise ValidationError(
            {
                "lives": _("This page takes %(most)s histories. The fit command takes more.")
                % {"most": MAX_HISTORIES}
            }
        )
    index = next((index for index in range(len(histories)) if str(index) == wanted), 0)
    # A browser does not keep an uploaded file, so its lives go into the box for the next change of options.
    form.data = {**{name: form.data.get(name) for name in form.fields}, "history": str(index)}
    if given["file"]:
        form.data |= {"lives": _as_text(rows), "sheet": "", "column": "", "decimal": "point", "one_means": ""}

    history = histories[index]
    entries = [Entry(hours, True) for hours in history.lives.failures.tolist()] + [
        Entry(hours, False) for hours in history.lives.suspensions.tolist()
    ]
    report, advice = FitReport(entries, options, unit=unit), history.advice(costing)
    results = {
        "history": history,
        "report": report,
        "charts": report.charts(with_bathtub=True),
        "advice": advice,
        "notes": [*remarks, *(note["text"] for note in history.notes(advice, costing, report.fits.best))],
        "unit": unit,
        "trend": history.trend,
    }
    if len(histories) > 1:
        fits = fit_many(each.lives for each in histories)
        results["all"] = [
            (each, found["weibull"].law, each.advice(costing))
            for each, found in zip(histories, fits, strict=True)
        ]
    if history.times and history.trend:
        results["cumulative_chart"] = trend_charts.cumulative_chart(
            history.times, history.end or history.times[-1], history.trend, unit
        )
    if (mean := mean_of(histories)) and len(mean.ages):
        results |= {
            "class_chart": trend_charts.class_chart(mean, history.times or [], unit),
            "members": len(histories),
        }
    return results


def _as_text(rows: list[LifeRow]) -> str:
    text = io.StringIO()
    table = [("time", "state", "count", "history", "class")]
    table += [
        (f"{row.time:.15g}", "F" if row.failed else "S", str(row.count), row.history, row.class_name)
        for row in rows
    ]
    used = [
        index
        for index, usual in enumerate((None, None, "1", "", ""))
        if any(row[index] != usual for row in table[1:])
    ]
    csv.writer(text, delimiter="\t").writerows([row[index] for index in used] for row in table)
    return text.getvalue()
