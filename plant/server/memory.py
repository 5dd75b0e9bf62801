"""Keeps Python's garbage collector from taking much of a command's time."""

import gc

# Python's default is 700.
NEW_OBJECTS_BETWEEN_COLLECTIONS = 50_000


def collect_garbage_seldom() -> None:
    """A log is read into many small objects without cycles, so frequent collections would find nothing."""
    gc.set_threshold(NEW_OBJECTS_BETWEEN_COLLECTIONS)


def keep_loaded_objects() -> None:
    """Tells the collector to skip all that exists so far. Call it once the modules are imported: they stay."""
    gc.freeze()
