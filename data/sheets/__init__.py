"""Shops as workbooks and as folders of CSV files.

May import `model`, and the file and text helpers of `data`.
"""
