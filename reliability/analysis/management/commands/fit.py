from dataclasses import asdict
from pathlib import Path
from typing import Any

from django.core.management.base import CommandError, CommandParser

from plant.pages import formats
from plant.transfer.choices import Findings
from plant.transfer.command import FileCommand
from plant.transfer.meaning.lives import read_lives
from reliability.analysis.advice.life_lists import costing_for, histories_in, mean_of
from reliability.analysis.models.choices import Family, Method, Ranks
from reliability.analysis.pages.distribution_names import parameters
from reliability.methods import compare, fit_many
from reliability.methods.estimation.fitting import USUAL_FAMILIES


class Command(FileCommand):
    help = (
        "Analyses a list of lives, with no database. Its columns: time, and any of state, history, class and count. "
        "Or: failures and suspensions."
    )

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--cost-planned", type=float, metavar="X")
        parser.add_argument(
            "--cost-failure", type=float, metavar="Y", help="Without the two costs, five to one"
        )
        parser.add_argument("--method", choices=Method.values, default="mle")
        parser.add_argument("--ranks", choices=Ranks.values, default="exact")
        parser.add_argument(
            "--family", choices=Family.values, action="append", help="The usual four by default"
        )
        parser.add_argument(
            "--bounds", choices=["likelihood", "fisher"], help="Add confidence bounds to the JSON"
        )
        parser.add_argument("--confidence", type=float, default=0.9, metavar="SHARE")
        parser.add_argument(
            "--cumulative",
            action="store_true",
            help="The times are ages since new, and an S row ends the watch",
        )
        parser.add_argument("--one-means", choices=["F", "S"], help="For a state column of ones and zeros")

    def handle(self, *args: Any, file: str, json: bool, cumulative: bool, **options: Any) -> None:
        if not 0 < options["confidence"] < 1:
            raise CommandError("--confidence must be between 0 and 1.")
        costing, findings = costing_for(options["cost_planned"], options["cost_failure"]), Findings()
        choices = self.choices_in(
            {**options, "kind": [("1", options["one_means"])] if options["one_means"] else []}
        )
        rows = read_lives(self.content_of(file), choices, findings)
        self.tell(findings)
        if findings.questions or not rows or (findings.rejected and not choices.skip_rejected):
            raise self.refuse(findings, "Nothing was analysed")

        histories = histories_in(rows, cumulative=cumulative, unnamed=Path(file).stem)
        how = {
            "families": options["family"] or USUAL_FAMILIES,
            "method": options["method"],
            "ranks": options["ranks"],
        }
        results = []
        for history, fits in zip(histories, fit_many((each.lives for each in histories), **how), strict=True):
            advice = history.advice(costing)
            results.append(
                {
                    "name": history.name,
                    "failures": len(history.lives.failures),
                    "suspensions": len(history.lives.suspensions),
                    **compare(
                        history.lives,
                        fits,
                        **{name: options[name] for name in ("ranks", "bounds", "confidence")},
                    ),
                    "advice": advice.as_dict(),
                    "notes": history.notes(advice, costing, fits.best),
                    **({"trend": history.trend.as_dict()} if history.trend else {}),
                }
            )
        mean = mean_of(histories)
        if json:
            answer: dict[str, Any] = {"histories": results}
            if mean:
                answer["mean_cumulative"] = mean.as_dict()
            answer["unread"] = [asdict(each) for each in findings.settled["unread"]]
            self.print_json(answer)
        else:
            self.print_table([_row(result) for result in results])


def _row(result: dict[str, Any]) -> dict[str, str]:
    best, advice = result["fits"].get(result["best"], {}), result["advice"]
    return {
        "History": result["name"],
        "Failures": str(result["failures"]),
        "Suspensions": str(result["suspensions"]),
        "Best fit": f"{result['best']}: {parameters(best)}" if best else "",
        "Mean": formats.number(best.get("mean")),
        "B10": formats.number(best.get("b_lives", {}).get("10")),
        "Advice": advice["verdict"].replace("_", " "),
        "Interval": formats.number(advice["interval"]),
        "Saving": formats.percent(advice["saving"]),
        "Notes": ", ".join(note["code"] for note in result["notes"]),
    }
