_target_: algorithms.exact.Mtz
solver: highs # or cbc
