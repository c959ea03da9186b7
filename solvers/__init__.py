"""Exact models, bounds, and the searches that turn them into a Pareto front with a proof.

May import `model` and `heuristics`. From the top: the entry points in this folder, `search`,
`bounds`, `cpsat` and `milp`, `reductions`, `runs`; each imports only those after it.
"""
