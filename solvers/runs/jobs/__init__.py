"""Calls into native solvers, made in another process so that a crash costs only that call.

May import the clock and `model`.
"""
