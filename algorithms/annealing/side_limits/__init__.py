"""Annealing under limits on degree, load and path length, which it may break for a while at a penalty."""
