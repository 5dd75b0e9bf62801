"""The log of events: breakdowns and other stops, their failure modes and photos, and the operating clock."""
