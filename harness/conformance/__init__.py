"""Trying an algorithm on tiny graphs: `treefront check`."""
