"""Schedules, results and certificates, in the shop's own names and units.

May import `shop`.
"""
