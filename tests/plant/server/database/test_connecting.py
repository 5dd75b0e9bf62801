import uuid

import psycopg
import pytest

from plant.server.database.connecting import connect_when_ready
from plant.server.errors import SetUpError


def test_a_database_in_another_encoding_is_refused(database_url):
    with psycopg.connect(database_url, autocommit=True) as server:
        name = f"latin_{uuid.uuid4().hex}"
        server.execute(f"CREATE DATABASE {name} TEMPLATE template0 ENCODING 'SQL_ASCII' LOCALE 'C'")
        try:
            with pytest.raises(SetUpError, match="in UTF8"):
                connect_when_ready(f"{database_url.rpartition('/')[0]}/{name}", wait_seconds=0)
        finally:
            server.execute(f"DROP DATABASE {name}")
