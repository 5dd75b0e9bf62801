"""The views and forms of the log."""
