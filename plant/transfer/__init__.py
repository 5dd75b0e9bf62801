"""Imports files. A file passes through `formats`, `cells`, `columns`, `meaning` and `storing`, in that order.

`services` takes it through those steps, for both the `pages` and the commands.
"""
