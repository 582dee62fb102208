"""The branch-and-bound of `exact` and `prove`. docs/prover.md has the method.

The `Coordinator` hands out tasks and merges their results. `in_process` runs them here, and the harness on its pool.
"""
