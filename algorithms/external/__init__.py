"""Algorithms that others wrote: any executable, and pymoo's."""

from algorithms.external.program import Program
from algorithms.external.pymoo_method import PymooMethod

__all__ = ["Program", "PymooMethod"]
