"""Indicators and statistics, from stored data alone."""
