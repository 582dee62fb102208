"""The search on an implicit graph: annealing in windows, at several scales."""
