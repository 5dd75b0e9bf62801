"""What an admin does for the whole installation: run it, back it up, and manage its users."""
