"""The pages of a study: its functions, its FMEA worksheet and its decisions."""
