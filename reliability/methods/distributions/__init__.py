"""The families of life distributions."""
