"""A multi-objective branch and bound, on machines and then on sequences, all in integers.

It shares no constraint with CP-SAT or the MILP. docs/proofs.md has the reason for each cut.
"""
