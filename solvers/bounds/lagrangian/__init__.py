"""The Lagrangian relaxation: each order is planned alone, and pays for the time that it takes up.

It is the Lagrangian relaxation of the machines' and the shared resources' capacity.
"""
