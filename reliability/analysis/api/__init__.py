"""The routes that give an analysis, and the calculators."""
