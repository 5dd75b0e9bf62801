"""Keeps Python's handling of memory from taking much of a command's or a page's time."""

import gc
from collections.abc import Callable
from typing import TypeVar

Result = TypeVar("Result")

# Python's default is 700.
NEW_OBJECTS_BETWEEN_COLLECTIONS = 50_000


def collect_garbage_seldom() -> None:
    """A log is read into many small objects without cycles, so frequent collections would find nothing."""
    gc.set_threshold(NEW_OBJECTS_BETWEEN_COLLECTIONS)


def keep_loaded_objects() -> None:
    """Tells the collector to skip all that exists so far. Call it once the modules are imported: they stay."""
    gc.freeze()


def with_room_for_calls(work: Callable[[], Result]) -> Result:
    """Calls `work` from a frame so large that Python takes one block of memory for all the calls under it.

    Python keeps its frames in blocks of 16 kB, and frees a block as soon as it is empty. A loop that happens to
    run at the end of a block then asks the system for memory on every call. Nested templates often do that, and
    it can double the time of a page.

    >>> with_room_for_calls(lambda: 2 + 3)
    5
    """
    return work()


# This makes the frame just over 256 kB. Python rounds its block up to 512 kB, and the rest is free for calls.
with_room_for_calls.__code__ = with_room_for_calls.__code__.replace(co_stacksize=33_000)
