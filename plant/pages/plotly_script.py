"""Serves the plotly.min.js inside Plotly's wheel as a static file, without the datasets beside it."""

import importlib.util
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from django.contrib.staticfiles.finders import BaseFinder
from django.core.files.storage import FileSystemStorage

NAME = "plotly.min.js"


class Finder(BaseFinder):
    """A static files finder that knows just this one file."""

    def __init__(self) -> None:
        spec = importlib.util.find_spec("plotly")
        assert spec is not None
        self.storage = FileSystemStorage(Path(str(spec.origin)).parent / "package_data")

    def find(self, path: str, find_all: bool = False, **options: Any) -> Any:
        if path != NAME:
            return []
        return [self.storage.path(NAME)] if find_all else self.storage.path(NAME)

    def list(self, ignore_patterns: Any) -> Iterator[tuple[str, FileSystemStorage]]:
        yield NAME, self.storage
