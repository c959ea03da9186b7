"""Readers, writers and the bundled instances."""
