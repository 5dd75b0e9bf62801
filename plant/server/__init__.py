"""Runs Rawat: the command line, the database, backups, and the processes of `serve`."""
