"""Whether a shop's records fit together, and are small enough to solve.

May import `checker` and all below it.
"""
