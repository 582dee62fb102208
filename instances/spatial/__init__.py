"""The spatial index, and what it answers about sites that are too many for a list of their links."""
