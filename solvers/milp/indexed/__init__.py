"""The time-indexed MILP: a variable for each way to do a task or a trip, and each step of time.

It takes every rule, calendars and series included, but grows with the horizon.
"""
