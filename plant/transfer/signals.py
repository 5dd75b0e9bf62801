"""Lets an import's page ask the analysis, which it may not import, what the new records have shown."""

from dataclasses import dataclass

from django.dispatch import Signal

# Sent with `user` and `site`. A receiver returns its `Lessons`, or None.
lessons_asked = Signal()


@dataclass(frozen=True)
class Lesson:
    """A sentence, and the page that shows more."""

    text: str
    url: str = ""


@dataclass(frozen=True)
class NextStep:
    """The one thing that would teach Rawat the most, with the label and address of its button."""

    why: str
    button: str
    url: str


@dataclass(frozen=True)
class Lessons:
    """What Rawat has learned about one site."""

    site: str
    learned: list[Lesson]
    next_step: NextStep
