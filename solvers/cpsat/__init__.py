"""The CP-SAT interval model, and the guarded call to its solver.

May import `reductions` and `runs`, and never `milp`.
"""
