import pytest

from tests.processes import command


@pytest.mark.processes
def test_another_postgresql_version_is_left_alone(tmp_path):
    (tmp_path / "postgres").mkdir()
    (tmp_path / "postgres/PG_VERSION").write_text("16\n")

    assert "made by PostgreSQL 16" in command(tmp_path, "report").stderr
