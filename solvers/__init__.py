"""Exact models, bounds, the front search and the methods that combine them."""
