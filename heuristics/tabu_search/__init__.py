"""The least makespan of a shop without trips: tabu search on critical paths, and an elite pool.

May import `chromosome`, `kernels` and `model`.
"""
