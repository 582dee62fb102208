"""Population methods."""

from algorithms.evolutionary.brkga import Brkga
from algorithms.evolutionary.moea import Moea
from algorithms.evolutionary.nsga2 import Nsga2

__all__ = ["Brkga", "Moea", "Nsga2"]
