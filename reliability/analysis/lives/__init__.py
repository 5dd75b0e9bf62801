"""From a log to the operating hours, breakdowns and lives of each asset."""
