_target_: algorithms.exact.Exact
solver: highs # or cbc
heuristic: true # incumbents from anneal
first_stage: ascent # lp skips the dual ascent, and mip the LP as well
