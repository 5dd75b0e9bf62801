"""Reads a workbook in a process of its own, without Django.

The parser, calamine, lays each sheet out in full. One value in a far corner asks for gigabytes, and a failed
allocation ends the process.

The parser also gives an error cell as an empty one, and misses merged cells in some formats. There is a
module for each format, which finds what the parser leaves out.
"""
