"""Reading and writing shops, results and events; the generators; the bundled shops.

May import `model`. `shops` tells the kinds of file apart, and each reader is below it.
"""
