"""How many of each spare part to keep: its demand, reorder point and order quantity."""
