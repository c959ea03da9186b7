"""Relaxations. Their bounds hold for the shop, and their solutions are only seeds.

May import `cpsat`, `reductions` and `runs`.
"""
