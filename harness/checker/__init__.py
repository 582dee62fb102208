"""The checker of certificates. It shares no code with the solvers, and is meant to be read.

docs/proofs.md has the argument. Read `network`, `certificate`, `region` and `fronts`, in that order.
"""
