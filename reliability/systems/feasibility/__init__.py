"""A feasibility study: people compare the members of a system in pairs, to find which are easiest to improve."""
