"""Heuristics that grow one tree for each bound."""

from algorithms.constructive.heuristics import Ott, Rgh

__all__ = ["Ott", "Rgh"]
