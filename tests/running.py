"""How the suite runs: the `--quick` option, and settings that save time.

pytest.toml loads this as a plugin, so it applies before anything else is imported, and to the doctests too.
"""

import os
import sys

import pytest

from plant.server.memory import collect_garbage_seldom, keep_loaded_objects

# A quick run leaves out a test that uses one of these fixtures, directly or through another fixture.
FIXTURES_OF_FULL_RUN = {"browser", "live_server", "first_run", "outside_server"}
# It also leaves out a test with one of these markers. Hypothesis puts its own on every test that uses `given`.
MARKERS_OF_FULL_RUN = {"processes", "slow", "hypothesis"}

# Many container images forbid cached bytecode. Every process that a test starts would then compile Rawat again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False
# The tests' processes already fill the cores, so NumPy's own threads would only compete with them.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
collect_garbage_seldom()


def pytest_addoption(parser):
    parser.addoption(
        "--quick",
        action="store_true",
        help="Leave out the tests that need a browser or a separate process, and the exhaustive sweeps.",
    )


@pytest.hookimpl(wrapper=True)
def pytest_collect_file(file_path):
    """Skips the search for doctests in a file that has none. pytest would import it, and walk through all of it."""
    collectors = yield
    if file_path.suffix != ".py" or b">>>" in file_path.read_bytes():
        return collectors
    return [collector for collector in collectors if type(collector).__name__ != "DoctestModule"]


@pytest.hookimpl(trylast=True)  # after Hypothesis has marked its tests, and pytest-django has ordered them
def pytest_collection_modifyitems(config, items):
    # The shortest tests go last, so that no worker ends with a long one while the others stand idle.
    items.sort(key=is_shortest)
    if config.getoption("--quick"):
        config.hook.pytest_deselected(items=[test for test in items if not is_quick(test)])
        items[:] = [test for test in items if is_quick(test)]


def is_quick(test):
    markers = {marker.name for marker in test.iter_markers()}
    return markers.isdisjoint(MARKERS_OF_FULL_RUN) and FIXTURES_OF_FULL_RUN.isdisjoint(test.fixturenames)


def is_shortest(test):
    uses_database = "django_db_setup" in test.fixturenames or test.get_closest_marker("django_db") is not None
    return is_quick(test) and not uses_database


def pytest_collection_finish():
    keep_loaded_objects()


def pytest_terminal_summary(terminalreporter, config):
    if config.getoption("--quick"):
        terminalreporter.line("This was a quick run: no browser, no separate processes and no slow sweeps.")
