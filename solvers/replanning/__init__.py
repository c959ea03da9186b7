"""Replanning: the old plan repaired, what may have to give way, and the search.

May import `solving` and everything below it.
"""
