"""From the rows of a log to events."""
