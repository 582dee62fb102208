"""Simulated annealing of a tree around its centre."""

from algorithms.annealing.anneal import Anneal

__all__ = ["Anneal"]
