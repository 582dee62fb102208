"""From a table to a graph: its header, the role of each column, and their values."""
