"""Searches that find schedules and prove nothing.

May import `model`. From the top: `local_search` and `population`, `chromosome` and `construction`,
`kernels`; each imports only those after it.
"""
