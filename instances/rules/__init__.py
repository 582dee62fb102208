"""Roots and link rules: as a user states them, and as a graph carries them."""
