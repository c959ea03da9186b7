"""Who is asked what, and when: the front search, the searches for bounds and schedules, `auto`.

May import all other sub-packages of `solvers`, and `heuristics`.
"""
