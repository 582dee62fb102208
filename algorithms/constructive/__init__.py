"""Heuristics that grow one tree for each limit."""

from algorithms.constructive.heuristics import Ott, Rgh

__all__ = ["Ott", "Rgh"]
