"""The shop in mid-run, after breakdowns, failures and changed orders; and random rework.

May import all of `model`.
"""
