_target_: algorithms.exact.Flow
solver: highs # or cbc
