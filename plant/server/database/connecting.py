"""The first connection to a database server, which may still be starting."""

import time
from typing import Any

import psycopg

from .postgres import SetUpError

OLDEST_SERVER = 14


def connect_when_ready(url: str, *, patience: float) -> psycopg.Connection[Any]:
    if not url.startswith(("postgres://", "postgresql://")):
        raise SetUpError("DATABASE_URL must look like postgresql://USER:PASSWORD@HOST:5432/DATABASE")
    deadline = time.monotonic() + patience
    while True:
        try:
            connection = psycopg.connect(url, autocommit=True, connect_timeout=10)
        except psycopg.ProgrammingError:
            # The driver's own message may quote the password.
            raise SetUpError(
                "DATABASE_URL cannot be read. In a password, write characters such as @ / % and space "
                "as %40 %2F %25 and %20."
            ) from None
        except psycopg.OperationalError as error:
            passing = "Connection refused" in str(error) or "the database system is" in str(error)
            if not passing or time.monotonic() > deadline:
                raise SetUpError(f"Cannot open the database: {str(error).splitlines()[0]}") from None
            time.sleep(0.2)
        else:
            if connection.info.server_version < OLDEST_SERVER * 10_000:
                connection.close()
                raise SetUpError(f"Rawat needs PostgreSQL {OLDEST_SERVER} or later.")
            if (encoding := connection.info.parameter_status("server_encoding")) != "UTF8":
                connection.close()
                raise SetUpError(f"Rawat needs a database in UTF8, and this one is in {encoding}.")
            return connection
