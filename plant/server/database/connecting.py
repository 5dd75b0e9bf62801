"""The first connection to a database server, which may still be starting."""

import time

import psycopg

from plant.server.errors import SetUpError, first_line

MIN_SERVER_VERSION = 14


def connect_when_ready(url: str, *, wait_seconds: float) -> psycopg.Connection:
    """Connects, waiting that long for a server that is starting. Refuses a database that Rawat cannot use."""
    if not url.startswith(("postgres://", "postgresql://")):
        raise SetUpError("DATABASE_URL must look like postgresql://USER:PASSWORD@HOST:5432/DATABASE")
    connection = _connect(url, deadline=time.monotonic() + wait_seconds)
    try:
        _check_server(connection.info)
    except SetUpError:
        connection.close()
        raise
    return connection


def _connect(url: str, *, deadline: float) -> psycopg.Connection:
    while True:
        try:
            return psycopg.connect(url, autocommit=True, connect_timeout=10)
        except psycopg.ProgrammingError:
            # The driver's own message may quote the password.
            raise SetUpError(
                "DATABASE_URL cannot be read. In a password, write characters such as @ / % and space "
                "as %40 %2F %25 and %20."
            ) from None
        except psycopg.OperationalError as error:
            if not _may_be_starting(error) or time.monotonic() > deadline:
                raise SetUpError(f"Cannot open the database: {first_line(error)}") from None
            time.sleep(0.2)


def _may_be_starting(error: psycopg.OperationalError) -> bool:
    # PostgreSQL says "the database system is starting up", "is in recovery mode" and so on.
    return "Connection refused" in str(error) or "the database system is" in str(error)


def _check_server(server: psycopg.ConnectionInfo) -> None:
    major_version = server.server_version // 10_000
    if major_version < MIN_SERVER_VERSION:
        raise SetUpError(f"Rawat needs PostgreSQL {MIN_SERVER_VERSION} or later.")
    encoding = server.parameter_status("server_encoding")
    if encoding != "UTF8":
        raise SetUpError(f"Rawat needs a database in UTF8, and this one is in {encoding}.")
