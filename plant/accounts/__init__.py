"""Users and their roles, signing in, passwords and API tokens. Users are added in `plant.operations`."""
