"""The exact models with constraints that a user has added, and the front search on them.

May import `search` and all below it. Nothing is assumed of the constraints, so no symmetry is
broken, the horizon is a stated limit, and every schedule comes from the model itself.
"""
