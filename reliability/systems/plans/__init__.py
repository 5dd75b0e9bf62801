"""A plan: from a reliability target for a system to a PM interval for each of its members."""
