"""Methods that prove what they find."""

from algorithms.exact.exact import Exact
from algorithms.exact.formulation import Formulation
from algorithms.exact.mtz import Flow, Mtz
from algorithms.exact.two_phase import TwoPhase, TwoPhaseBfs

__all__ = ["Exact", "Flow", "Formulation", "Mtz", "TwoPhase", "TwoPhaseBfs"]
