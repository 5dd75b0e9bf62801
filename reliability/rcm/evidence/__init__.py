"""What the log says about the rows of a study."""
