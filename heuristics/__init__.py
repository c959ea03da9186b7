"""Searches that find schedules and prove nothing.

May import `model`. From the top: the three searches; `chromosome` and `construction`; `kernels`.
Each imports only those after it.
"""
