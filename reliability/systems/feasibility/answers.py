"""A study's criteria and a respondent's answers, and the JSON in which they are stored."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Self

from django.utils.translation import gettext as _

from reliability.systems.models import Study

# Stands in the place of a criterion's number where the criteria themselves are compared.
CRITERIA = 0


@dataclass(frozen=True, order=True)
class Item:
    """A criterion, or a member of the system. Answers refer to its number, so they outlast a change of its name.

    The number of a member is the id of its asset.
    """

    number: int
    name: str


@dataclass(frozen=True)
class Pair:
    """One question: how two members compare under a criterion, or how two criteria compare.

    The item with the lower number is `first`.

    >>> Pair(2, 17, 30).key
    '2:17:30'
    >>> Pair.from_key("0:1:4").criteria
    [1, 4]
    """

    criterion: int
    first: int
    second: int

    @classmethod
    def from_key(cls, key: str) -> Self:
        criterion, first, second = map(int, key.split(":"))
        return cls(criterion, first, second)

    @property
    def key(self) -> str:
        """The key of its answer in the stored JSON, which is also the name of its field in the form."""
        return f"{self.criterion}:{self.first}:{self.second}"

    @property
    def criteria(self) -> list[int]:
        """The numbers of the criteria that the question is about."""
        if self.criterion == CRITERIA:
            return [self.first, self.second]
        return [self.criterion]


# How many times the first of each pair outweighs the second, from 1/9 to 9.
Answers = dict[Pair, float]
# The same by each pair's key, as `Response.answers` holds them.
AnswersJson = dict[str, float]


def answers_from_json(stored: Mapping[str, float]) -> Answers:
    return {Pair.from_key(key): ratio for key, ratio in stored.items()}


def answers_as_json(answers: Answers) -> AnswersJson:
    return {pair.key: ratio for pair, ratio in answers.items()}


def default_criteria() -> list[Item]:
    """The criteria that a new study starts with, in the user's language."""
    names = [_("Failure frequency"), _("Maintenance time"), _("Operating time"), _("Technician skill")]
    return [Item(number, name) for number, name in enumerate(names, 1)]


def criteria_of(study: Study) -> list[Item]:
    return [Item(number, name) for number, name in study.criteria]


def criteria_as_json(criteria: Iterable[Item]) -> list[list[int | str]]:
    return [[criterion.number, criterion.name] for criterion in criteria]
