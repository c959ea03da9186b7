"""The text formats of public benchmark sets, a file for each.

May import `model`.
"""
