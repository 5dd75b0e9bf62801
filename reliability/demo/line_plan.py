"""The finish mill's published distributions, AHP study and plans (Suroto, 2016)."""

import csv
import itertools
from dataclasses import dataclass
from pathlib import Path

from pydantic import TypeAdapter

from plant.assets.models import Asset, Site
from reliability.analysis.services import save_settings
from reliability.systems import services
from reliability.systems.feasibility.answers import CRITERIA, Answers, Pair, answers_as_json
from reliability.systems.models import Laws

PLAN_NAMES = {Laws.FITTED: "On what the log supports", Laws.STATED: "On the published laws (Suroto, 2016)"}
# How many times the item of the row outweighs the item of the column.
Matrix = list[list[float]]


@dataclass(frozen=True)
class PublishedAnswers:
    criteria: Matrix
    # By the name of the criterion.
    alternatives: dict[str, Matrix]


@dataclass(frozen=True)
class PublishedStudy:
    """The contents of ahp.json, which has the form that the AHP calculator takes."""

    criteria: list[str]
    # The tags of the line's members.
    alternatives: list[str]
    respondents: list[PublishedAnswers]


def load_line_plan(site: Site, folder: Path) -> None:
    """Adds two plans for the finish mill, with the distributions and the feasibility study that they use."""
    assets = {asset.tag: asset for asset in Asset.objects.filter(site=site)}
    line = assets["FM1"]
    _load_stated_distributions(assets, folder / "stated-laws.csv")
    _load_feasibility_study(line, assets, folder / "ahp.json")
    for laws, name in PLAN_NAMES.items():
        services.save_plan(
            asset=line,
            name=name,
            laws=laws,
            mission=8760,
            horizon=26_280,
            targets=[0.7, 0.85, 0.9],
            from_study=True,
        )


def _load_stated_distributions(assets: dict[str, Asset], path: Path) -> None:
    with path.open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            law = {"family": row["family"], "shape": float(row["shape"]), "scale": float(row["scale"])}
            save_settings(asset=assets[row["tag"]], stated=law, source="Suroto, 2016")


def _load_feasibility_study(line: Asset, assets: dict[str, Asset], path: Path) -> None:
    study = TypeAdapter(PublishedStudy).validate_json(path.read_bytes())
    criteria = dict(enumerate(study.criteria, 1))
    services.set_criteria(asset=line, criteria=list(criteria.items()))

    [combined] = study.respondents
    member_ids = [assets[tag].pk for tag in study.alternatives]
    answers = _answers_in(combined.criteria, CRITERIA, list(criteria))
    for number, name in criteria.items():
        answers |= _answers_in(combined.alternatives[name], number, member_ids)
    services.save_response(
        asset=line, name="The study's seven respondents, combined", answers=answers_as_json(answers)
    )


def _answers_in(matrix: Matrix, criterion: int, items: list[int]) -> Answers:
    """One answer for each pair of `items`, which are the numbers of the matrix's rows and columns."""
    answers = {}
    for row, column in itertools.permutations(range(len(items)), 2):
        if items[row] < items[column]:
            answers[Pair(criterion, items[row], items[column])] = matrix[row][column]
    return answers
