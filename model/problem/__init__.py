"""The shop in whole numbers, its plans, Pareto fronts and bound sets. Solvers see only this.

May import `checker` and all below it.
"""
