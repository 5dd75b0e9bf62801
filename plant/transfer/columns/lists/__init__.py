"""The fields of each kind of file that is not a log, and the rules by which they choose their columns."""
