"""The moves. Each changes a candidate at or near a task, and returns whether it did."""
