"""The four-segment chromosome: its tables, its decoder, its edits, and plans to and from it.

May import `kernels` and `model`.
"""
