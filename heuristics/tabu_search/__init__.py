"""The least makespan: tabu search on critical paths, from starts that an elite pool breeds.

May import `chromosome`, `kernels` and `model`.
"""
