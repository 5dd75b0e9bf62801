"""Each machine's totals as they are stored by year, month and day, and read for any period."""
