"""The PostgreSQL server that Rawat runs itself, when DATABASE_URL names no other."""

from .sharing import embedded_database

__all__ = ["embedded_database"]
