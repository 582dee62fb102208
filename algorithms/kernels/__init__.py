"""Compiled building blocks that the algorithm families share."""
