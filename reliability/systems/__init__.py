"""Plans for a whole line or machine, in three steps.

`diagram` gives the system's reliability from that of its members. `feasibility` finds which members are easiest to
improve. `plans` shares a target out among them, and turns each share into a PM interval.
"""
