"""When results are worked out again, and how they are stored."""
