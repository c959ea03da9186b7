"""The independent checker. It reads the shop and the listed times.

May import `results`, `rules` and `shop`, and never the integer problem: it shares no timing or
pricing code with any solver.
"""
