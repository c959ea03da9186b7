"""The shop, its integer form, schedules, fronts and the checker. Imports no solver."""
