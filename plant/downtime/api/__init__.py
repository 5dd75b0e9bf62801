"""The API's routes for events. All the methods of one path must be on one router, so both modules share it."""

from . import events, mending

router = events.router

__all__ = ["events", "mending", "router"]
