"""The two MILPs, the linear program that times sequences, and the limits of their trust.

May import `reductions` and `runs`, and never `cpsat`.
"""
