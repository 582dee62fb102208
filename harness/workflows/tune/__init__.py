"""Tuning an algorithm's parameters: a race of candidates, and a test of its winner against the defaults."""
