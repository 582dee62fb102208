"""Population methods."""

from algorithms.evolutionary.moea import Moea
from algorithms.evolutionary.nsga2 import Nsga2

__all__ = ["Moea", "Nsga2"]
