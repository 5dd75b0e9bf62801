"""The demo plants, and a simulator that invents a site of any size."""
