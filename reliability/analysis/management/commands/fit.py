"""The `fit` command."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from django.core.management.base import CommandError, CommandParser

from plant.pages import formats
from plant.transfer.choices import Findings
from plant.transfer.command import FileCommand
from plant.transfer.meaning.lives import LifeRow, read_lives
from reliability.analysis.advice.life_lists import BareHistory, WordedNote, costing_for, histories_in, mean_of
from reliability.analysis.models.choices import Method, Ranks
from reliability.analysis.pages.distribution_names import parameters
from reliability.methods import Advice, fit_many
from reliability.methods.distributions.registry import DEFAULT_FAMILIES, FAMILIES
from reliability.methods.estimation.comparison import Comparison


@dataclass(frozen=True)
class Result:
    """Everything that the command finds for one history."""

    history: BareHistory
    comparison: Comparison
    advice: Advice
    notes: list[WordedNote]

    def as_dict(self) -> dict[str, object]:
        described = {
            "name": self.history.name,
            "failures": len(self.history.lives.failures),
            "suspensions": len(self.history.lives.suspensions),
            **self.comparison.as_dict(),
            "advice": self.advice.as_dict(),
            "notes": self.notes,
        }
        trend = self.history.trend
        if trend:
            described["trend"] = trend.as_dict()
        return described

    def as_row(self) -> dict[str, str]:
        best_fit, mean, b10 = "", None, None
        family = self.comparison.fits.best
        if family:
            best = self.comparison.judged[family]
            described = best.as_dict()
            best_fit = f"{family}: {parameters(described)}"
            mean, b10 = described["mean"], best.b_lives["10"]
        return {
            "History": self.history.name,
            "Failures": str(len(self.history.lives.failures)),
            "Suspensions": str(len(self.history.lives.suspensions)),
            "Best fit": best_fit,
            "Mean": formats.number(mean),
            "B10": formats.number(b10),
            "Advice": self.advice.verdict.replace("_", " "),
            "Interval": formats.number(self.advice.interval),
            "Saving": formats.percent(self.advice.saving),
            "Notes": ", ".join(note["code"] for note in self.notes),
        }


class Command(FileCommand):
    help = (
        "Analyses a list of lives, with no database. The file has a column named time, and may also have state, "
        "history, class and count. Or it has two columns, named failures and suspensions."
    )

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--cost-planned", type=float, metavar="X")
        parser.add_argument(
            "--cost-failure", type=float, metavar="Y", help="Without costs, a failure costs five planned jobs"
        )
        parser.add_argument("--method", choices=Method.values, default="mle")
        parser.add_argument("--ranks", choices=Ranks.values, default="exact")
        parser.add_argument(
            "--family",
            choices=list(FAMILIES),
            action="append",
            help=f"May be repeated. By default: {', '.join(DEFAULT_FAMILIES)}",
        )
        parser.add_argument(
            "--bounds", choices=["likelihood", "fisher"], help="Add confidence bounds to the JSON"
        )
        parser.add_argument("--confidence", type=float, default=0.9, metavar="SHARE")
        parser.add_argument(
            "--cumulative",
            action="store_true",
            help="The times are ages since new, and an S row gives the age at the end of the observation",
        )
        parser.add_argument("--one-means", choices=["F", "S"], help="For a state column of ones and zeros")

    def handle(self, *args: Any, file: str, json: bool, cumulative: bool, **options: Any) -> None:
        if not 0 < options["confidence"] < 1:
            raise CommandError("--confidence must be between 0 and 1.")
        costing = costing_for(options["cost_planned"], options["cost_failure"])
        findings = Findings()
        rows = self._read_rows(file, findings, **options)
        histories = histories_in(rows, cumulative=cumulative, unnamed=Path(file).stem)
        all_fits = fit_many(
            [history.lives for history in histories],
            families=options["family"] or DEFAULT_FAMILIES,
            method=options["method"],
            ranks=options["ranks"],
        )

        results = []
        for history, fits in zip(histories, all_fits, strict=True):
            comparison = Comparison(
                history.lives,
                fits,
                ranks=options["ranks"],
                bounds=options["bounds"],
                confidence=options["confidence"],
            )
            advice = history.advice(costing)
            results.append(Result(history, comparison, advice, history.notes(advice, costing, fits.best)))

        if json:
            self._print_as_json(results, findings)
        else:
            self.print_table([result.as_row() for result in results])

    def _read_rows(self, file: str, findings: Findings, /, **options: Any) -> list[LifeRow]:
        one_means = options["one_means"]
        choices = self.choices_in({**options, "kind": [("1", one_means)] if one_means else []})
        rows = read_lives(self.content_of(file), choices, findings)
        self.tell(findings)
        if findings.questions or not rows or (findings.rejected and not choices.skip_rejected):
            raise self.refuse(findings, "Nothing was analysed")
        return rows

    def _print_as_json(self, results: list[Result], findings: Findings) -> None:
        answer: dict[str, object] = {"histories": [result.as_dict() for result in results]}
        mean = mean_of([result.history for result in results])
        if mean:
            answer["mean_cumulative"] = mean.as_dict()
        answer["unread"] = [asdict(column) for column in findings.settled["unread"]]
        self.print_json(answer)
