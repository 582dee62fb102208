"""The checker of certificates. It shares no code with the solvers, and is meant to be read.

docs/how-to/proofs.md has the argument. Read `network`, `certificate`, `proof_node` and `fronts`, in that order.
"""
