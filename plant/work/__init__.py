"""Preventive maintenance (PM) tasks and work orders.

A task is a job that repeats. `due` works out when it is next due, and `schedule` raises a work order shortly
before that day. An engineer completes the order through `services`, which logs the stop.
"""
