"""The work on one diameter limit in the branch-and-bound of `exact` and `prove`.

docs/explanation/prover.md has the method.
"""
