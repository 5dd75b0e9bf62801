"""Brings each catalogue up to date with the source, and compiles it. Run it with the project's own Python."""

import ast
import io
import re
from collections.abc import Iterator
from pathlib import Path

from babel.messages import mofile, pofile
from babel.messages.catalog import Catalog
from babel.messages.extract import DEFAULT_KEYWORDS, extract
from django.conf import settings
from django.utils.translation.template import templatize

ROOT = Path(__file__).parent.parent
UNUSED_HEADERS = re.compile(rb'^"(Report-Msgid|POT?-|Last-Translator|Project-Id).*\n', re.MULTILINE)
KEYWORDS = {**DEFAULT_KEYWORDS, "gettext_lazy": None, "ngettext_lazy": (1, 2)}


def _sources() -> Iterator[str]:
    for package in ("plant", "reliability"):
        for path in sorted((ROOT / package).rglob("*.py")):
            source = path.read_text(encoding="utf-8")
            yield source
            # Babel does not look inside an f-string.
            inside = (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.FormattedValue))
            yield "\n".join(ast.unparse(node.value) for node in inside)
    for path in sorted((ROOT / "templates").rglob("*.*")):
        code = templatize(path.read_text(encoding="utf-8"))
        # What surrounds the calls is filler, which need not be indented like Python.
        yield "\n".join(
            line.strip()
            for line in code.replace("(u'", "('")
            .replace(", u'", ", '")
            .replace('(u"', '("')
            .replace(', u"', ', "')
            .splitlines()
        )


def messages_in_source() -> Catalog:
    catalog = Catalog(project="Rawat", fuzzy=False)
    for source in _sources():
        for _line, message, _comments, context in extract("python", io.BytesIO(source.encode()), KEYWORDS):
            catalog.add(message, context=context)
    return catalog


def compiled(catalog: Catalog) -> bytes:
    content = io.BytesIO()
    mofile.write_mo(content, catalog)
    return content.getvalue()


def main() -> None:
    settings.configure()
    template = messages_in_source()
    for path in ROOT.glob("locale/*/LC_MESSAGES/django.po"):
        catalog = pofile.read_po(io.BytesIO(path.read_bytes()))
        catalog.update(template, no_fuzzy_matching=True, update_creation_date=False)
        content = io.BytesIO()
        pofile.write_po(content, catalog, width=110, sort_output=True, ignore_obsolete=True)
        path.write_bytes(UNUSED_HEADERS.sub(b"", content.getvalue()))
        path.with_suffix(".mo").write_bytes(compiled(catalog))
        print(
            f"{path.parent.parent.name}: {sum(not any(each.string or ()) for each in catalog if each.id)} "
            "untranslated"
        )


if __name__ == "__main__":
    main()
