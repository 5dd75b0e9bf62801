"""The families of life distributions, one module for each.

A module holds the distribution's class (a `Law`) and a list `FAMILIES`, which says how it is fitted (a
`Family`). `registry` finds every such module, and the rest of Rawat reads the registry. `base` holds the parts
from which a family is declared.
"""
