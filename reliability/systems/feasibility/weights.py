"""A study's questions, and the weights that the analytic hierarchy process (AHP) gets from their answers."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from django.utils.translation import gettext as _

from plant.assets.models import Asset
from reliability.methods import Priorities, priorities
from reliability.methods.systems.ahp import MAX_ITEMS, overall_weights
from reliability.systems.models import Study

from .answers import CRITERIA, Answers, Item, Pair, answers_from_json, criteria_of


@dataclass(frozen=True)
class Question:
    pair: Pair
    first_name: str
    second_name: str


@dataclass(frozen=True)
class Section:
    """One matrix of the AHP. It compares either the criteria, or the members under one criterion."""

    # The criterion's number, or `CRITERIA`.
    criterion: int
    title: str
    # In the order of their numbers.
    items: list[Item]

    @property
    def questions(self) -> list[Question]:
        """One for each pair of items."""
        questions = []
        for first, second in itertools.combinations(self.items, 2):
            questions.append(Question(self._pair(first, second), first.name, second.name))
        return questions

    def weigh(self, responses: Sequence[Answers]) -> "SectionWeights | None":
        """Combines the respondents' answers by their geometric mean. None until every pair has an answer.

        >>> section = Section(1, "Access", [Item(7, "Mill"), Item(8, "Pumps")])
        >>> weights = section.weigh([{Pair(1, 7, 8): 9}, {Pair(1, 7, 8): 1}])
        >>> weights.priorities.weights.round(2).tolist()
        [0.75, 0.25]
        """
        size = len(self.items)
        logs = np.zeros((size, size))
        for row, column in itertools.combinations(range(size), 2):
            pair = self._pair(self.items[row], self.items[column])
            answered = [math.log(answers[pair]) for answers in responses if pair in answers]
            if not answered:
                return None
            logs[row, column] = sum(answered) / len(answered)
            logs[column, row] = -logs[row, column]
        return SectionWeights(self.items, priorities(np.exp(logs)))

    def _pair(self, first: Item, second: Item) -> Pair:
        return Pair(self.criterion, first.number, second.number)


@dataclass(frozen=True)
class SectionWeights:
    items: list[Item]
    priorities: Priorities

    @property
    def worst_pair(self) -> list[str]:
        """The names in the pair whose answer fits the others worst. Empty if the answers are consistent."""
        if self.priorities.worst is None:
            return []
        return [self.items[index].name for index in self.priorities.worst]

    @property
    def by_item(self) -> dict[Item, float]:
        return dict(zip(self.items, self.priorities.weights.tolist(), strict=True))


def members_of(asset: Asset) -> list[Asset]:
    return list(asset.children.filter(retired=None).order_by("pk"))


def can_be_studied(asset: Asset) -> bool:
    """Whether the asset has enough members to compare, and no more than the AHP can take."""
    return 2 <= len(members_of(asset)) <= MAX_ITEMS


def sections_of(study: Study) -> list[Section]:
    """First the section that compares the criteria, and then a section for each criterion."""
    criteria = sorted(criteria_of(study))
    members = []
    for member in members_of(study.asset):
        members.append(Item(member.pk, str(member) if member.is_equipment else member.name))
    sections = [Section(CRITERIA, _("The criteria"), criteria)]
    for criterion in criteria:
        sections.append(Section(criterion.number, criterion.name, members))
    return sections


def member_weights(sections: list[Section], responses: Sequence[Answers]) -> dict[Item, float] | None:
    """Each member's feasibility, which add up to 1. None while the study is incomplete."""
    if not responses:
        return None
    weighed = []
    for section in sections:
        weights = section.weigh(responses)
        if weights is None:
            return None
        weighed.append(weights)
    of_criteria, *of_members = weighed
    overall = overall_weights(of_criteria.priorities, [weights.priorities for weights in of_members])
    return dict(zip(of_members[0].items, overall.tolist(), strict=True))


def study_weights(asset: Asset) -> dict[int, float] | None:
    """The feasibility of each of the asset's members, by its id. None without a complete study."""
    study = Study.objects.filter(asset=asset).first()
    if study is None or not can_be_studied(asset):
        return None
    responses = [answers_from_json(stored) for stored in study.responses.values_list("answers", flat=True)]
    weights = member_weights(sections_of(study), responses)
    if weights is None:
        return None
    return {member.number: weight for member, weight in weights.items()}
