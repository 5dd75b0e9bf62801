import pytest

from tests.plant.server.outside import outside_cluster


@pytest.fixture(scope="session")
def outside_server():
    """Gives a function that makes an empty database, owned by an ordinary role, and returns its URL."""
    with outside_cluster() as cluster:
        yield cluster.new_database
