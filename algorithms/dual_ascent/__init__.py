"""Lower bounds for graphs of any size, from a dual ascent whose steps are shortest-path searches.

docs/prover.md has the method.
"""
