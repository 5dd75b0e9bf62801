"""The rule by which `manage.py test --quick` chooses its tests."""

import re
import subprocess
import sys

import pytest

from tests.processes import ROOT

SAMPLE = '''
"""
>>> 1 + 1
2
"""
import pytest
from hypothesis import given, strategies

@pytest.fixture
def browser(): ...

@pytest.fixture
def page(browser): ...

def test_plain(): ...

def test_through_another_fixture(page): ...

@pytest.mark.slow
def test_sweep(): ...

@pytest.mark.processes
def test_command(): ...

@given(strategies.none())
def test_property(nothing): ...
'''


@pytest.mark.processes
def test_a_quick_run_keeps_plain_tests_and_doctests_and_takes_pytests_arguments(tmp_path):
    sample = tmp_path / "test_sample.py"
    sample.write_text(SAMPLE)
    arguments = ["--quick", "--collect-only", "-q", "-n0", "-c", ROOT / "pytest.toml", sample]

    result = subprocess.run(
        [sys.executable, ROOT / "manage.py", "test", *arguments], capture_output=True, text=True, check=True
    )

    kept = re.findall(r"(test_\w+)$", result.stdout, re.MULTILINE)
    assert sorted(kept) == ["test_plain", "test_sample"]  # a doctest has the name of its module
    assert "4 deselected" in result.stdout
