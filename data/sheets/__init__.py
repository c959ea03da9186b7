"""Shops as tables: a workbook, or a folder of CSV files."""
