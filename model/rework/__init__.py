"""Failures as they happen: the shop in mid-run after events, and random rework.

May import all of `model`.
"""
