"""A study's questions, and the weights that its answers give."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from django.utils.translation import gettext as _

from plant.assets.models import Asset
from reliability.methods import Priorities, priorities
from reliability.methods.systems.ahp import MAX_ITEMS, overall_weights

from .models import Study

Answers = dict[str, float]


def usual_criteria() -> list[tuple[int, str]]:
    return list(
        enumerate(
            [_("Failure frequency"), _("Maintenance time"), _("Operating time"), _("Technician skill")], 1
        )
    )


def pair_key(criterion: int, first: int, second: int) -> str:
    """Criterion 0 compares the criteria themselves. The lower number of a pair comes first."""
    return f"{criterion}:{first}:{second}"


def criteria_in(key: str) -> list[int]:
    """The numbers of the criteria that an answer is about."""
    criterion, *pair = map(int, key.split(":"))
    return [criterion] if criterion else pair


@dataclass(frozen=True)
class Section:
    """One matrix: the criteria, or the members under one criterion."""

    criterion: int
    title: str
    items: list[tuple[int, str]]

    @property
    def pairs(self) -> list[tuple[str, str, str]]:
        return [
            (pair_key(self.criterion, a, b), first, second)
            for (a, first), (b, second) in itertools.combinations(self.items, 2)
        ]

    def weighed(self, responses: Sequence[Answers]) -> "Weighed | None":
        """Each pair is the geometric mean of those who answered it. None until every pair has an answer."""
        logs = np.zeros((len(self.items), len(self.items)))
        for (row, column), (key, _first, _second) in zip(
            itertools.combinations(range(len(self.items)), 2), self.pairs, strict=True
        ):
            given = [math.log(answers[key]) for answers in responses if key in answers]
            if not given:
                return None
            logs[row, column] = sum(given) / len(given)
        return Weighed(self, priorities(np.exp(logs - logs.T)))


@dataclass(frozen=True)
class Weighed:
    section: Section
    priorities: Priorities

    @property
    def worst(self) -> list[str]:
        return [self.section.items[index][1] for index in self.priorities.worst or ()]

    @property
    def shares(self) -> list[tuple[str, float]]:
        return [
            (name, float(weight))
            for (_number, name), weight in zip(self.section.items, self.priorities.weights, strict=True)
        ]


def members_of(asset: Asset) -> list[Asset]:
    return list(asset.children.filter(retired=None).order_by("pk"))


def can_be_studied(asset: Asset) -> bool:
    return 2 <= len(members_of(asset)) <= MAX_ITEMS


def sections_of(study: Study) -> list[Section]:
    criteria = sorted((number, name) for number, name in study.criteria)
    members = [
        (member.pk, member.name if not member.is_equipment else str(member))
        for member in members_of(study.asset)
    ]
    return [
        Section(0, _("The criteria"), criteria),
        *(Section(number, name, members) for number, name in criteria),
    ]


def weights_of(sections: list[Section], responses: Sequence[Answers]) -> dict[int, float] | None:
    """Each member's feasibility, by its id. None while the study is incomplete."""
    weighed = [section.weighed(responses) for section in sections]
    found = [each.priorities for each in weighed if each]
    if len(found) < len(weighed) or not responses:
        return None
    return dict(
        zip(
            (number for number, _name in sections[1].items),
            overall_weights(found[0], found[1:]).tolist(),
            strict=True,
        )
    )


def study_weights(asset: Asset) -> dict[int, float] | None:
    study = Study.objects.filter(asset=asset).first()
    if study is None or not can_be_studied(asset):
        return None
    return weights_of(sections_of(study), list(study.responses.values_list("answers", flat=True)))
