"""An annealing of start times that may overload shared resources, at a price.

The decoder puts a task off until there is room, so one change moves most of what follows. Here a
change stays local. What comes out is no schedule, but machines and an order for the decoder.
"""
