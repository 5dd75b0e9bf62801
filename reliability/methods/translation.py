"""Marks text for translation without importing Django."""


def N_(message: str) -> str:
    """Returns the English message unchanged. `locale/update.py` collects it, and a page translates it."""
    return message
