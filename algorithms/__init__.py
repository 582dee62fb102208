"""Algorithms for the front of cost and diameter. They know nothing of Ray, Hydra or Parquet."""

from algorithms.budget import Budget
from algorithms.protocol import Algorithm, Sink

__all__ = ["Algorithm", "Budget", "Sink"]
