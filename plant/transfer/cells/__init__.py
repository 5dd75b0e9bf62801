"""Step 2: from a cell to a value, such as a date, a duration or a number."""
