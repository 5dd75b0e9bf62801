"""What happened: the records."""

__version__ = "1.0.0"
