"""The finish mill's published laws, AHP study and plan (Suroto, 2016)."""

import csv
import itertools
import json
from pathlib import Path
from typing import Any

from plant.assets.models import Asset, Site
from reliability.analysis.services import save_settings
from reliability.systems import services
from reliability.systems.feasibility import pair_key
from reliability.systems.models import Laws


def load_line_plan(site: Site, folder: Path) -> None:
    assets = {asset.tag: asset for asset in Asset.objects.filter(site=site)}
    with (folder / "stated-laws.csv").open(encoding="utf-8") as file:
        for each in csv.DictReader(file):
            law = {"family": each["family"], "shape": float(each["shape"]), "scale": float(each["scale"])}
            save_settings(asset=assets[each["tag"]], stated=law, source="Suroto, 2016")

    study = json.loads((folder / "ahp.json").read_text(encoding="utf-8"))
    line, criteria = assets["FM1"], list(range(1, len(study["criteria"]) + 1))
    services.set_criteria(asset=line, criteria=list(zip(criteria, study["criteria"], strict=True)))
    members = [assets[tag].pk for tag in study["alternatives"]]
    [combined] = study["respondents"]
    matrices = [combined["criteria"], *(combined["alternatives"][name] for name in study["criteria"])]
    answers = {}
    for criterion, matrix in enumerate(matrices):
        items = members if criterion else criteria
        for row, column in itertools.permutations(range(len(items)), 2):
            if items[row] < items[column]:
                answers[pair_key(criterion, items[row], items[column])] = matrix[row][column]
    services.save_response(asset=line, name="The study's seven respondents, combined", answers=answers)

    common: dict[str, Any] = {
        "asset": line,
        "mission": 8760,
        "horizon": 26_280,
        "targets": [0.7, 0.85, 0.9],
        "from_study": True,
    }
    services.save_plan(name="On what the log supports", laws=Laws.FITTED, **common)
    services.save_plan(name="On the published laws (Suroto, 2016)", laws=Laws.STATED, **common)
