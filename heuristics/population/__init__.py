"""MOOA-LS and the paper's baselines.

May import `chromosome`, `kernels` and `model`.
"""
