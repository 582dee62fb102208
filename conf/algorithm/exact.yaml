_target_: algorithms.exact.Exact
diameter: null # one bound instead of the whole front
solver: highs # or cbc
heuristic: true # upper bounds from anneal
first_stage: ascent # lp skips the dual ascent, and mip the LP as well
