"""A table as edges, a matrix or points: every reading is weighed against the data."""
