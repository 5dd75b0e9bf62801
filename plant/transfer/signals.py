"""How an import's page asks what the imported records have taught."""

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
    why: str
    button: str
    url: str


@dataclass(frozen=True)
class Lessons:
    site: str
    learned: list[Lesson]
    next_step: NextStep
