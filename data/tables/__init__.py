"""From bytes to tables, for every reader: cells, headings, numbers, dates, and faults' places.

It knows nothing of what a column means.
"""
