"""Failure mode and effects analysis (FMEA), and reliability-centred maintenance (RCM II).

A machine's study lists its functions and its failure modes. The FMEA rates the risk of each failure mode, and RCM's
decision diagram chooses a task for it. `evidence` checks both against the machine's log.
"""
