"""What the words of one cell say about the kind of a stop."""

import functools
from enum import Enum, auto

from plant.transfer.vocabulary import KINDS, fold, words_of
from plant.transfer.vocabulary.phrases import Phrases

_WORDS = Phrases("kinds.toml", "kind_words")
_RUNNING_STATES = Phrases("kinds.toml", "running_states")
_FAILURE_WORDS = Phrases("kinds.toml", "failure_words")
_USUAL_CODES = Phrases("kinds.toml", "usual_codes")
# A longer text is a sentence, in which a word such as "waiting" may be about anything.
MAX_LABEL_WORDS = 6
MAX_RUNNING_WORDS = 3
MAX_LETTERS = 300


class Says(Enum):
    """What a cell says about a stop. vocabulary/kinds.toml explains each member, under its name in lower case."""

    FAILURE = auto()
    DAMAGE = auto()
    SYMPTOM = auto()
    TRADE = auto()
    UNPLANNED = auto()
    STOPPED = auto()
    RENEWAL = auto()
    PLANNED = auto()
    UPKEEP = auto()
    MAINTENANCE = auto()
    OTHER = auto()
    PROCESS = auto()
    PRODUCTION = auto()
    RUNNING = auto()
    # The cell has words for a failure and words for another kind of stop, as in "waiting for breakdown crew".
    MIXED = auto()
    NOTHING = auto()


NO_FAILURE = frozenset({Says.RENEWAL, Says.PLANNED, Says.OTHER, Says.RUNNING})
MAY_BE_RUNNING = frozenset({Says.RUNNING, Says.PRODUCTION})
SOMETHING_WRONG = frozenset({Says.FAILURE, Says.DAMAGE, Says.SYMPTOM})
_WHOLE_CELL = {
    "breakdown": Says.FAILURE,
    "renewal": Says.RENEWAL,
    "planned": Says.PLANNED,
    "other": Says.OTHER,
    "skip": Says.RUNNING,
}
# Where a cell has words of several lists, the first of these decides.
_PRECEDENCE = (
    Says.FAILURE,
    Says.DAMAGE,
    Says.RENEWAL,
    Says.OTHER,
    Says.PLANNED,
    Says.UPKEEP,
    Says.PROCESS,
    Says.UNPLANNED,
    Says.TRADE,
    Says.SYMPTOM,
    Says.MAINTENANCE,
    Says.STOPPED,
    Says.RUNNING,
    Says.PRODUCTION,
)


def is_kind_word(text: str) -> bool:
    """Whether the whole cell is the name of a kind, or a usual short form of one."""
    return fold(text) in KINDS


def what_it_says(text: str) -> Says:
    """What a code or a short label says about the kind of a stop.

    >>> what_it_says("Drive breakdown").name, what_it_says("Lunch break").name
    ('FAILURE', 'OTHER')
    """
    if is_kind_word(text):
        return _WHOLE_CELL[KINDS[fold(text)]]
    return what_its_words_say(text)


@functools.lru_cache(maxsize=4096)
def what_its_words_say(text: str) -> Says:
    """Like `what_it_says`, but for free text. There, a lone "Lubrication" or "Other" does not name a kind."""
    found = _lists_with_words_of(text[:MAX_LETTERS])
    if found & SOMETHING_WRONG and found & (NO_FAILURE - {Says.RUNNING}):
        return Says.MIXED
    if Says.FAILURE in found and Says.PROCESS in found:
        return Says.MIXED
    if Says.UNPLANNED in found and not found & {Says.FAILURE, Says.OTHER}:
        return Says.UNPLANNED
    for says in _PRECEDENCE:
        if says in found:
            return Says.NOTHING if _is_too_long_for(says, text) else says
    return Says.NOTHING


def is_plain_failure(text: str) -> bool:
    """Whether the text says only that something failed, as "Breakdown" does, and not what failed."""
    is_vague = bool(_FAILURE_WORDS.meanings_of_whole(text))
    return what_it_says(text) == Says.FAILURE and not says_more(text) and not is_vague


def says_more(reason: str) -> bool:
    """Whether a reason says what failed, as "Drive fault" does, and not only that something failed."""
    if is_kind_word(reason):
        return False
    return len(words_of(reason)) > 1 or what_it_says(reason) != Says.FAILURE


def usual_kind_of(code: str) -> str | None:
    """The kind of stop that a code such as PM01 means at most plants, if it is a well-known code."""
    return min(_USUAL_CODES.meanings_of_whole(fold(code)), default=None)


def _lists_with_words_of(text: str) -> set[Says]:
    """The word lists that have a word of this text."""
    names = _WORDS.main_meanings_in(text) | _RUNNING_STATES.meanings_of_whole(text)
    if "denial" in names and names & {"running", "production"}:
        # "Not running" says that the machine is stopped.
        names -= {"running", "production"}
        names.add("stopped")
    if "running" not in _WORDS.meanings_at_the_end_of(text):
        names.discard("running")  # "Belt running off" does not say that the machine runs.
    if names >= {"other", "repairers"}:
        names.add("symptom")  # Waiting for a fitter suggests that something is broken.
    return {Says[name.upper()] for name in names - {"denial", "repairers"}}


def _is_too_long_for(says: Says, text: str) -> bool:
    if says in SOMETHING_WRONG:
        return False
    limit = MAX_RUNNING_WORDS if says in MAY_BE_RUNNING else MAX_LABEL_WORDS
    return len(words_of(text)) > limit
