"""Changing many events of the log at once, and undoing that."""
