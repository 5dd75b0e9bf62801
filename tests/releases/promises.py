"""What a release promises to later ones, in a form that can be kept and compared."""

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
    return {
        path.relative_to(ROOT).as_posix(): hashlib.sha256(b"".join(path.read_bytes().split())).hexdigest()
        for path in sorted(
            [*ROOT.glob("plant/*/migrations/0*.py"), *ROOT.glob("reliability/*/migrations/0*.py")]
        )
    }


def public_names():
    return sorted({*_of_methods(), *_of_commands(), *_of_the_api()})


def _of_methods():
    for name in methods.__all__:
        yield f"methods.{name}"
        if inspect.isfunction(each := getattr(methods, name)) or hasattr(each, "__dataclass_fields__"):
            for place, parameter in enumerate(inspect.signature(each).parameters.values()):
                by_name = parameter.kind == parameter.KEYWORD_ONLY
                yield f"methods.{name}({parameter.name}{'' if by_name else f' at {place}'})"


def _of_commands():
    for name, app in get_commands().items():
        if app.startswith(("plant.", "reliability.")) and name != "load_demo":
            yield f"rawat {name}"
            for action in load_command_class(app, name).create_parser("rawat", name)._actions:
                if action.help != "==SUPPRESS==":
                    yield from (
                        f"rawat {name} {option}"
                        for option in action.option_strings
                        if option.startswith("--")
                    )


def _of_the_api():
    schema = api.get_openapi_schema()

    def fields(part, within=()):
        if isinstance(part, dict):
            if (name := part.get("$ref", "").rpartition("/")[2]) and name not in within:
                yield from fields(schema["components"]["schemas"][name], (*within, name))
            for name, each in part.get("properties", {}).items():
                yield name
                yield from (f"{name}.{inner}" for inner in fields(each, within))
            yield from fields([each for key, each in part.items() if key != "properties"], within)
        elif isinstance(part, list):
            for each in part:
                yield from fields(each, within)

    for path, operations in schema["paths"].items():
        for method, operation in operations.items():
            route = f"{method.upper()} {path}"
            answers = [each for status, each in operation["responses"].items() if int(status) < 300]
            yield route
            yield from (f"{route} takes {each['name']}" for each in operation.get("parameters", []))
            yield from (f"{route} takes {name}" for name in fields(operation.get("requestBody")))
            yield from (f"{route} gives {name}" for name in fields(answers))
