"""Candidate links for more sites than a complete graph can hold."""
