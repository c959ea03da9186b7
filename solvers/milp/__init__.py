"""The MILP in Pyomo, the linear program that times its sequences, and the limits of their trust.

May import `reductions` and `runs`, and never `cpsat`.
"""
