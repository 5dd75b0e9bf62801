"""Imports an FMEA worksheet into the studies of its machines."""
