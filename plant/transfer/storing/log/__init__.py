"""Stores the rows of a log as events."""

from .importer import LogImporter

__all__ = ["LogImporter"]
