"""Lower bounds for graphs of any size, from a dual ascent whose steps are shortest-path searches.

docs/explanation/prover.md has the method.
"""
