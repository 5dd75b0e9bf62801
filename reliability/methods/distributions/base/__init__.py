"""The parts from which a family of distributions is declared."""
