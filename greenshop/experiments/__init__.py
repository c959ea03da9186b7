"""Benchmarks and comparisons: many runs, and what they add up to."""
