"""The bookkeeping of a run: its clock, its shared state of plans and proofs, its jobs and its result.

May import `model`, and knows no solver.
"""
