"""An ERP export as it is: orders, routings by part number, work centres and shifts.

May import the model, the tables and the sheets.
"""
