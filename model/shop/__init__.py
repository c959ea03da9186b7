"""The shop as its user describes it, its tasks, its time grid and its travel times.

May import the objectives and the errors.
"""
