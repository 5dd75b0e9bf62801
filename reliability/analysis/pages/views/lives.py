"""The page for a bare list of lives. It stores nothing."""

import csv
import io
from typing import NamedTuple

from django.core.exceptions import ValidationError
from django.http import HttpResponseBase
from django.shortcuts import render
from django.utils.translation import gettext as _

from plant.accounts.access import SignedIn
from plant.pages import formats
from plant.pages.exports import export_sheets, wants_export
from plant.pages.forms import post_data
from plant.transfer.choices import Choices, Findings
from plant.transfer.meaning.lives import LifeRow, read_lives
from plant.transfer.pages.file_templates import download_template, wants_template
from reliability.analysis.advice.costs import Costing
from reliability.analysis.advice.life_lists import BareHistory, costing_for, histories_in, mean_of
from reliability.analysis.pages.charts import trend_charts
from reliability.analysis.pages.fit_report import Entry, FitChoices, FitReport
from reliability.analysis.pages.forms import FitOptions, LivesForm
from reliability.methods import Advice, Law, Lives, fit_many

from .opening import Context

MAX_LIVES = 10_000
MAX_HISTORIES = 200
MAX_SHOWN_PROBLEMS = 10


class HistoryRow(NamedTuple):
    """One line in the table of all histories."""

    history: BareHistory
    weibull: Law | None
    advice: Advice


def lives_page(request: SignedIn) -> HttpResponseBase:
    if wants_template(request):
        return download_template(request)
    form = LivesForm(post_data(request), request.FILES or None)
    options = FitOptions(request.POST)
    context: Context = {"form": form, "options": options}
    if form.is_valid() and options.is_valid():
        wanted = request.POST.get("show") or form.cleaned_data["history"]
        with form.showing_errors():
            context |= _results(form, options.fit_choices(), wanted)
            if wants_export(request):
                return export_sheets(request, "working", context["report"].sheets())
    return render(request, "analysis/lives.html", context)


def _results(form: LivesForm, choices: FitChoices, wanted: str) -> Context:
    """The analysis of one history of the list. `wanted` is its index, as the browser sent it."""
    given = form.cleaned_data
    unit = given["unit"]
    costing = costing_for(given["cost_planned"], given["cost_failure"])
    rows, remarks = _read_rows(form)
    histories = histories_in(rows, cumulative=given["cumulative"], unnamed=_("The lives"))
    if len(histories) > MAX_HISTORIES:
        problem = _("This page takes at most %(most)s histories. For more, use the fit command.")
        raise ValidationError({"lives": problem % {"most": MAX_HISTORIES}})

    indexes = {str(index): index for index in range(len(histories))}
    index = indexes.get(wanted, 0)
    _keep_for_next_request(form, rows, index)
    history = histories[index]
    report = FitReport(_entries(history.lives), choices, unit=unit)
    advice = history.advice(costing)
    notes = history.notes(advice, costing, report.fits.best)
    return {
        "history": history,
        "report": report,
        "charts": report.charts(with_bathtub=True),
        "advice": advice,
        "notes": remarks + [note["text"] for note in notes],
        "unit": unit,
        "history_rows": _history_rows(histories, costing) if len(histories) > 1 else [],
        **_trend_context(history, histories, unit),
    }


def _read_rows(form: LivesForm) -> tuple[list[LifeRow], list[str]]:
    """The rows of the file or of the pasted text, and the remarks on how they were read."""
    given = form.cleaned_data
    if given["file"]:
        field, content = "file", given["file"].read()
    else:
        field, content = "lives", given["lives"].encode(errors="replace")
    choices = Choices(
        sheet=given["sheet"],
        decimal=given["decimal"],
        columns={"time": given["column"]} if given["column"] else {},
        kinds={"1": given["one_means"]} if given["one_means"] else {},
    )
    findings = Findings()
    try:
        rows = read_lives(content, choices, findings)
    except ValidationError as error:
        if not given["file"] and not given["lives"].strip():
            raise ValidationError({field: _("Paste some lives, or choose a file.")}) from None
        raise ValidationError({field: error.messages}) from None
    problems = _problems(rows, findings)
    if problems:
        raise ValidationError({field: problems[:MAX_SHOWN_PROBLEMS]})
    return rows, findings.remarks


def _problems(rows: list[LifeRow], findings: Findings) -> list[str]:
    if sum(row.count for row in rows) > MAX_LIVES:
        problem = _("This page takes at most %(most)s lives. For more, use the fit command.")
        return [problem % {"most": formats.exact(MAX_LIVES)}]
    problems = []
    for rejected in findings.rejected:
        problems.append(_("Row %(row)s: %(reason)s") % {"row": rejected.row, "reason": rejected.reason})
    for question in findings.questions:
        problems.append(_("%(question)s Answer under “How to read it”.") % {"question": question.text})
    return problems


def _keep_for_next_request(form: LivesForm, rows: list[LifeRow], index: int) -> None:
    """Fills the form so that a change of options analyses the same history again."""
    data = {name: form.data.get(name) for name in form.fields}
    data["history"] = str(index)
    if form.cleaned_data["file"]:
        # A browser does not keep an uploaded file, so its lives go into the text box.
        data |= {"lives": _as_text(rows), "sheet": "", "column": "", "decimal": "point", "one_means": ""}
    form.data = data


def _as_text(rows: list[LifeRow]) -> str:
    """The rows as a table with tabs, without the columns that say nothing."""
    header = ["time", "state"]
    if any(row.count != 1 for row in rows):
        header.append("count")
    if any(row.history for row in rows):
        header.append("history")
    if any(row.class_name for row in rows):
        header.append("class")

    text = io.StringIO()
    writer = csv.DictWriter(text, header, delimiter="\t", extrasaction="ignore")
    writer.writeheader()
    for row in rows:
        cells = {
            "time": f"{row.time:.15g}",
            "state": "F" if row.failed else "S",
            "count": row.count,
            "history": row.history,
            "class": row.class_name,
        }
        writer.writerow(cells)
    return text.getvalue()


def _entries(lives: Lives) -> list[Entry]:
    failures = [Entry(hours, failed=True) for hours in lives.failures.tolist()]
    suspensions = [Entry(hours, failed=False) for hours in lives.suspensions.tolist()]
    return failures + suspensions


def _history_rows(histories: list[BareHistory], costing: Costing) -> list[HistoryRow]:
    all_fits = fit_many([history.lives for history in histories], families=["weibull"])
    rows = []
    for history, fits in zip(histories, all_fits, strict=True):
        rows.append(HistoryRow(history, fits["weibull"].law, history.advice(costing)))
    return rows


def _trend_context(history: BareHistory, histories: list[BareHistory], unit: str) -> Context:
    """The trend and its charts. Only cumulative ages have them."""
    trend = history.trend
    context: Context = {"trend": trend}
    if history.times and trend:
        end = history.end or history.times[-1]
        context["cumulative_chart"] = trend_charts.cumulative_chart(history.times, end, trend, unit)
    mean = mean_of(histories)
    if mean and len(mean.ages):
        context["class_chart"] = trend_charts.class_chart(mean, history.times or [], unit)
        context["members"] = len(histories)
    return context
