"""The pages of a system: its diagram, its feasibility study and its plans."""
