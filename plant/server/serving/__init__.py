"""The parts of the `serve` command: its socket, its worker process, and restarting when the code changes."""
