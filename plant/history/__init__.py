"""The change history of every record, and the check that keeps two editors from overwriting each other."""
