"""A kind of import that is only half added fails here, and the failure names the piece that is missing."""

import pytest
from django.core.management import get_commands
from django.template.loader import get_template

from plant.transfer.columns.file_kinds import FILE_KINDS
from plant.transfer.models import Subject
from plant.transfer.pages.file_templates import TEMPLATES
from plant.transfer.services import IMPORTERS
from plant.transfer.vocabulary import HEADERS


@pytest.mark.parametrize("subject", Subject.values)
def test_each_subject_has_all_its_pieces(subject):
    assert subject in FILE_KINDS, "Declare its fields in columns/file_kinds.py."
    assert subject in HEADERS, "List its header words in the vocabulary."
    assert subject in IMPORTERS, "Add its importer to IMPORTERS."
    assert subject in TEMPLATES, "Give it an example file in pages/file_templates.py."
    assert f"import_{subject}" in get_commands(), "Give it a command."
    assert get_template(f"transfer/rows_{subject}.html")


@pytest.mark.parametrize("name", FILE_KINDS)
def test_each_required_field_is_declared_and_has_header_words(name):
    kind = FILE_KINDS[name]

    for field in kind.required:
        assert field in kind.fields
        assert HEADERS[name][field]
