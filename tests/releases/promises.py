"""What a release promises to later ones, in a form that can be kept and compared."""

import argparse
import dataclasses
import hashlib
import inspect
from pathlib import Path

from django.core.management import get_commands, load_command_class

from plant.config.api import api
from reliability import methods
from tests.processes import ROOT

KEPT = Path(__file__).parent
# Results that follow from the records, and are worked out again by each release.
DERIVED_TABLES = {"analysis_analysis", "analysis_periodtotal"}


def migration_digests():
    """Spacing is left out, so that neither a formatter nor Windows' line ends count as an edit."""
    paths = [*ROOT.glob("plant/*/migrations/0*.py"), *ROOT.glob("reliability/*/migrations/0*.py")]
    digests = {}
    for path in sorted(paths):
        without_spacing = b"".join(path.read_bytes().split())
        digests[path.relative_to(ROOT).as_posix()] = hashlib.sha256(without_spacing).hexdigest()
    return digests


def public_names():
    """Every name on which a user's program may rely: in the library, the commands and the API."""
    return sorted({*_library_names(), *_command_names(), *_api_names()})


def _library_names():
    for name in methods.__all__:
        yield f"methods.{name}"
        member = getattr(methods, name)
        if inspect.isfunction(member) or dataclasses.is_dataclass(member):
            for parameter in _parameters_of(member):
                yield f"methods.{name}({parameter})"


def _parameters_of(function):
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.kind == parameter.KEYWORD_ONLY:
            yield parameter.name
        else:
            yield f"{parameter.name} at {place}"


def _command_names():
    for name, app in get_commands().items():
        if app.startswith(("plant.", "reliability.")) and name != "load_demo":
            yield f"rawat {name}"
            for option in _long_options(load_command_class(app, name).create_parser("rawat", name)):
                yield f"rawat {name} {option}"


def _long_options(parser):
    for action in parser._actions:
        if action.help != argparse.SUPPRESS:
            yield from [option for option in action.option_strings if option.startswith("--")]


def _api_names():
    schema = api.get_openapi_schema()
    for path, operations in schema["paths"].items():
        for method, operation in operations.items():
            yield from _operation_names(
                f"{method.upper()} {path}", operation, schema["components"]["schemas"]
            )


def _operation_names(route, operation, shapes):
    yield route
    for parameter in operation.get("parameters", []):
        yield f"{route} takes {parameter['name']}"
    for name in _fields_in(operation.get("requestBody"), shapes):
        yield f"{route} takes {name}"
    successes = [answer for status, answer in operation["responses"].items() if int(status) < 300]
    for name in _fields_in(successes, shapes):
        yield f"{route} gives {name}"


def _fields_in(part, shapes, enclosing=()):
    """The dotted name of every field in a part of the schema. `enclosing` stops a shape that contains itself."""
    if isinstance(part, list):
        for element in part:
            yield from _fields_in(element, shapes, enclosing)
    if not isinstance(part, dict):
        return
    shape = part.get("$ref", "").split("/")[-1]
    if shape and shape not in enclosing:
        yield from _fields_in(shapes[shape], shapes, (*enclosing, shape))
    for name, field in part.get("properties", {}).items():
        yield name
        for inner in _fields_in(field, shapes, enclosing):
            yield f"{name}.{inner}"
    other_parts = [value for key, value in part.items() if key != "properties"]
    yield from _fields_in(other_parts, shapes, enclosing)
