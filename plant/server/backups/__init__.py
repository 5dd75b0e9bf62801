"""Backups. A backup is one zip file, with each of Rawat's tables as PostgreSQL's COPY text, and a manifest.

It needs no PostgreSQL programs, and goes into any version of the server. Sessions and the queue are left out.
"""
