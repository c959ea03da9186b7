"""The Lagrangian relaxation: each order is planned alone, and pays for the time that it takes up.

The capacities of the machines and the shared resources are relaxed. Their Lagrangian multipliers
are the prices of that time.
"""
