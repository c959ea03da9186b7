"""The compiled decoder and the searches built on it."""
