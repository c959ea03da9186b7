"""Improving one schedule at a time, towards one aim.

May import `chromosome`, `kernels` and `model`.
"""
