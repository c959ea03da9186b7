"""Simulated annealing: one search, one set of neighbourhoods, and two evaluators.

May import `chromosome`, `kernels` and `model`.
"""
