"""The shop in whole numbers, its plans, and fronts and bound sets of them. Solvers see only this.

May import `checker` and all below it.
"""
