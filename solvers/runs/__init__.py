"""The bookkeeping of a run: its clock, its shared incumbents and bounds, its jobs and its result.

May import `model`, and knows no solver.
"""
