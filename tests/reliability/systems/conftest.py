import pytest

from tests.lines import small_line


@pytest.fixture
def line(site):
    return small_line(site)
