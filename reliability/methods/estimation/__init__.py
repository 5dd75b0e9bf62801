"""From lives to fitted distributions, with bounds and tests."""
